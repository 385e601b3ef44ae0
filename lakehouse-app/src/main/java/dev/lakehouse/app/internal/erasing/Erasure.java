package dev.lakehouse.app.internal.erasing;

import com.google.common.collect.Lists;
import com.google.common.io.Closer;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.running.Engine;
import dev.lakehouse.app.internal.running.Environments;
import dev.lakehouse.app.internal.running.ErasureGoal;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.app.internal.running.RunObserver;
import dev.lakehouse.app.internal.running.Scratch;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.loader.PipelineFile;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/** Takes subjects out of a pipeline's lake and those of its environments. */
public final class Erasure {
  private final PipelineFile file;
  private final PipelineSpec pipeline;
  private final Supplier<SparkSession> sessions;
  private final boolean onCluster;
  private final RunObserver observer;

  /** {@code sessions} is asked only if there is a table to build. */
  public Erasure(
      PipelineFile file,
      PipelineSpec pipeline,
      Supplier<SparkSession> sessions,
      boolean onCluster,
      RunObserver observer) {
    this.file = file;
    this.pipeline = pipeline;
    this.sessions = sessions;
    this.onCluster = onCluster;
    this.observer = observer;
  }

  /** Takes no lock, and leaves the lakes as they are. */
  public Receipt preview(Request request) {
    try (Closer held = Closer.create()) {

      List<ReceiptDraft> lakes = new ArrayList<>();
      for (PipelineSpec each : pipelines()) {
        Scratch scratch = Scratch.of(lakeOf(each), onCluster);
        held.register(scratch::close);
        lakes.add(prepared(each, scratch.make(each), request, held));
      }
      return receipt(request, lakes);
    } catch (IOException e) {
      throw Failures.explain("Cannot search the lake", e);
    }
  }

  /** Empty, with nothing changed, unless the caller {@code agrees} to what would go. */
  public Optional<Receipt> run(Request request, Predicate<Receipt> agrees) {
    if (pipeline.lacksMaskKey()) {
      throw LakehouseException.invalid(MaskKey.MISSING);
    }
    try (Closer held = Closer.create()) {
      List<ReceiptDraft> lakes = new ArrayList<>();
      for (PipelineSpec each : pipelines()) {
        Workspace workspace = Workspace.openToErase(lakeOf(each));
        held.register(workspace::close);
        finishAnother(each, workspace, request);
        lakes.add(prepared(each, workspace.lake(), request, held));
      }
      Receipt planned = receipt(request, lakes);
      if (!agrees.test(planned)) {
        return Optional.empty();
      }
      lakes.forEach(lake -> lake.erasure().startSpark());
      return Optional.of(new Receipt(planned.subjects(), apply(lakes), planned.outOfReach()));
    } catch (IOException e) {
      throw Workspace.unwritable(Lake.at(pipeline.lake()), e);
    }
  }

  /** Lets subjects land again. Gives false if no lake kept one of them out. */
  public boolean forget(Request request, boolean saves) {
    try (Closer held = Closer.create()) {
      List<Lake> lakes = pipelines().stream().map(Erasure::lakeOf).toList();
      if (saves) {
        lakes.forEach(lake -> held.register(Workspace.open(lake)::close));
      }
      boolean knewAny = false;
      for (Lake lake : Lists.reverse(lakes)) {
        ErasedSubjects known = ErasedSubjects.of(lake);
        boolean knows =
            request.values().entries().stream()
                .anyMatch(subject -> known.has(subject.getKey(), subject.getValue()));
        if (knows && saves) {
          known.minus(request.values()).save(lake);
        }
        knewAny |= knows;
      }
      return knewAny;
    } catch (IOException e) {
      throw Workspace.unwritable(Lake.at(pipeline.lake()), e);
    }
  }

  /** The pipeline's own lake is the first to say that it is unfinished, and the last to end. */
  private static List<Receipt.OfLake> apply(List<ReceiptDraft> lakes) throws IOException {
    for (ReceiptDraft lake : lakes) {
      lake.erasure().begin();
    }
    List<Receipt.OfLake> done = new ArrayList<>();
    try {
      for (ReceiptDraft lake : lakes) {
        done.add(lake.erasure().apply().map(lake.planned()::publishedAs).orElse(lake.planned()));
      }
    } catch (LakehouseException e) {
      throw LakehouseException.failed(
          e.getMessage() + "\nThe erasure is unfinished. Mend the cause, and run erase again.", e);
    }
    for (ReceiptDraft lake : Lists.reverse(lakes)) {
      lake.erasure().end();
    }
    return done;
  }

  /**
   * New subjects are checked against the published tables, which a killed erasure may have deleted.
   */
  private void finishAnother(PipelineSpec its, Workspace workspace, Request request)
      throws IOException {
    ErasedSubjects known = ErasedSubjects.of(workspace.lake());
    if (known.unfinished() != null
        && !request.values().entries().stream()
            .allMatch(subject -> known.has(subject.getKey(), subject.getValue()))) {
      try (Engine engine = new Engine(file, its, sessions, onCluster, observer)) {
        LakeErasure.finish(its, workspace.lake(), engine, observer);
      }
      workspace.clear();
    }
  }

  private ReceiptDraft prepared(PipelineSpec its, Lake lake, Request request, Closer held)
      throws IOException {
    Engine engine = new Engine(file, its, sessions, onCluster, observer);
    held.register(engine::close);
    LakeErasure erasure =
        new LakeErasure(
            its, lake, ErasureGoal.erasing(request.values(), request.mentions()), engine, observer);
    erasure.prepare();
    return new ReceiptDraft(its, lake, request.mentions(), erasure);
  }

  private static Lake lakeOf(PipelineSpec its) {
    Lake lake = Lake.at(its.lake()).requireWritten();
    Ownership.require(its, lake);
    return lake;
  }

  /** The pipeline, and the same in each environment that has a lake of its. */
  private List<PipelineSpec> pipelines() throws IOException {
    return Stream.concat(Stream.of(pipeline), Environments.of(pipeline).stream()).toList();
  }

  private Receipt receipt(Request request, List<ReceiptDraft> lakes) throws IOException {
    List<String> outOfReach = new ArrayList<>();
    for (ReceiptDraft lake : lakes) {
      outOfReach.addAll(lake.outOfReach());
    }
    outOfReach.addAll(
        new OutOfReach(pipeline, request.mentions())
            .ofAnyLake(request.values().keySet(), Environments.lookalikesOf(pipeline)));
    return new Receipt(
        request.count(), lakes.stream().map(ReceiptDraft::planned).toList(), outOfReach);
  }
}
