package dev.lakehouse.bronze.internal.input;

import static dev.lakehouse.core.text.Words.quote;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import com.google.common.collect.Multimaps;
import dev.lakehouse.core.text.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * What is to be said about some files. A remark that holds for many is made once, so that it hides
 * no other.
 */
public final class FileNotes {
  /** Up to this many files have their own line where the details differ. */
  private static final int FEW = 3;

  /** Quoted text, and numbers with their noun, but not those in a name such as windows-1252. */
  private static final Pattern DETAIL =
      Pattern.compile("\"[^\"]*\"|(?<![\\w-])[0-9][0-9,]*( [a-z]+)?");

  private record Note(String file, String text) {}

  private final ListMultimap<String, Note> byKind = LinkedListMultimap.create();

  /** {@code text} goes on from the file's name, with its own colon or space. */
  public void add(String file, String text) {
    byKind.put(DETAIL.matcher(text).replaceAll("#"), new Note(file, text));
  }

  /**
   * {@code owner} follows the files' names, as in {@code of source "raw"}, and starts with a space
   * if it is not empty.
   */
  public List<String> sentences(String owner) {
    List<String> sentences = new ArrayList<>();
    for (List<Note> kind : Multimaps.asMap(byKind).values()) {
      ListMultimap<String, Note> byText = Multimaps.index(kind, Note::text);
      if (byText.keySet().size() > FEW) {
        sentences.add(
            subject(kind, owner)
                + " are alike in this. File "
                + quote(kind.get(0).file())
                + kind.get(0).text());
      } else {
        Multimaps.asMap(byText)
            .forEach(
                (text, notes) ->
                    sentences.add(
                        notes.size() == 1
                            ? "File " + quote(notes.get(0).file()) + owner + text
                            : "Each of " + subject(notes, owner) + text));
      }
    }
    return sentences;
  }

  private static String subject(List<Note> notes, String owner) {
    return Words.count(notes.size(), "file")
        + owner
        + " ("
        + Words.some(Lists.transform(notes, Note::file))
        + ")";
  }
}
