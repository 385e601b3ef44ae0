package dev.lakehouse.app.internal.print;

import com.google.common.collect.Iterables;
import dev.lakehouse.app.result.VerifyResult.Damaged;
import dev.lakehouse.core.text.Words;
import java.io.PrintWriter;
import java.util.List;

/** The findings of {@code verify} and {@code repair}, for people. */
public final class DamagePrinter {
  private static final int MOST_LISTED = 50;

  private DamagePrinter() {}

  /** One line for each file, and one for what {@code repair} does about it. */
  public static void print(List<Damaged> remedies, PrintWriter out) {
    for (Damaged found : Iterables.limit(remedies, MOST_LISTED)) {
      out.println(Words.printable(found.file().toString()) + " " + found.problem() + ".");
      out.println("  repair " + found.remedy() + ".");
    }
    if (remedies.size() > MOST_LISTED) {
      String more = Words.count(remedies.size() - (long) MOST_LISTED, "more file");
      out.println("And " + more + "; verify --json lists them all.");
    }
  }
}
