package dev.lakehouse.app.internal.erasing;

import com.google.common.collect.Lists;
import com.google.common.io.Closer;
import dev.lakehouse.app.internal.checking.Ownership;
import dev.lakehouse.app.internal.running.Engine;
import dev.lakehouse.app.internal.running.Environments;
import dev.lakehouse.app.internal.running.ErasureGoal;
import dev.lakehouse.app.internal.running.Invocation;
import dev.lakehouse.app.internal.running.LakeErasure;
import dev.lakehouse.app.internal.running.Scratch;
import dev.lakehouse.app.result.EraseResult;
import dev.lakehouse.core.LakehouseException;
import dev.lakehouse.core.internal.failure.Failures;
import dev.lakehouse.core.internal.lake.ErasedSubjects;
import dev.lakehouse.core.internal.lake.Lake;
import dev.lakehouse.core.internal.lake.RunRecord;
import dev.lakehouse.core.internal.lake.Workspace;
import dev.lakehouse.core.internal.pipeline.MaskKey;
import dev.lakehouse.core.internal.pipeline.PipelineSpec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Takes subjects out of a pipeline's lake and those of its environments. Spark starts only if there
 * is a table to build.
 */
public record Erasure(Invocation call) {

  /** Takes no lock, and leaves the lakes as they are. */
  public EraseResult preview(Request request) {
    try (Closer held = Closer.create()) {
      List<ReceiptDraft> lakes = new ArrayList<>();
      for (PipelineSpec each : pipelines()) {
        Scratch scratch = Scratch.of(lakeOf(each), call.onCluster());
        held.register(scratch::close);
        lakes.add(prepared(each, scratch.make(each), request, held, lakes));
      }
      return receipt(request, lakes);
    } catch (IOException e) {
      throw Failures.explain("Cannot search the lake", e);
    }
  }

  /** Empty, with nothing changed, unless the caller {@code agrees} to what would go. */
  public Optional<EraseResult> run(Request request, Predicate<EraseResult> agrees) {
    if (call.pipeline().lacksMaskKey()) {
      throw LakehouseException.invalid(MaskKey.MISSING);
    }
    try (Closer held = Closer.create()) {
      List<ReceiptDraft> lakes = new ArrayList<>();
      for (PipelineSpec each : pipelines()) {
        Workspace workspace = Workspace.openToErase(lakeOf(each));
        held.register(workspace::close);
        finishAnother(each, workspace, request);
        lakes.add(prepared(each, workspace.lake(), request, held, lakes));
      }
      EraseResult planned = receipt(request, lakes);
      if (!agrees.test(planned)) {
        return Optional.empty();
      }
      lakes.forEach(lake -> lake.erasure().startSpark());
      return Optional.of(
          new EraseResult(planned.subjects(), apply(lakes, planned), planned.outOfReach()));
    } catch (IOException e) {
      throw Workspace.unwritable(Lake.at(call.pipeline().lake()), e);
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
        boolean knows = request.knownTo(known) > 0;
        if (knows && saves) {
          known.minus(request.values()).save(lake);
        }
        knewAny |= knows;
      }
      return knewAny;
    } catch (IOException e) {
      throw Workspace.unwritable(Lake.at(call.pipeline().lake()), e);
    }
  }

  /** The pipeline's own lake is the first to say that it is unfinished, and the last to end. */
  private static List<EraseResult.OfLake> apply(List<ReceiptDraft> lakes, EraseResult planned)
      throws IOException {
    for (ReceiptDraft lake : lakes) {
      lake.erasure().begin();
    }
    List<EraseResult.OfLake> done = new ArrayList<>();
    try {
      // An environment may point to files that production is about to delete.
      for (int i = lakes.size() - 1; i >= 0; i--) {
        EraseResult.OfLake its = planned.lakes().get(i);
        done.add(0, lakes.get(i).erasure().apply().map(run -> publishedAs(its, run)).orElse(its));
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

  private static EraseResult.OfLake publishedAs(EraseResult.OfLake planned, RunRecord run) {
    return new EraseResult.OfLake(
        planned.lake(),
        run.run(),
        planned.records(),
        planned.sources(),
        planned.files(),
        planned.rebuilt(),
        planned.deleted(),
        planned.exports(),
        planned.cleared(),
        planned.lostRuns(),
        Stream.concat(planned.warnings().stream(), run.warnings().stream()).toList());
  }

  /**
   * New subjects are checked against the published tables, which a killed erasure may have deleted.
   */
  private void finishAnother(PipelineSpec its, Workspace workspace, Request request)
      throws IOException {
    ErasedSubjects known = ErasedSubjects.of(workspace.lake());
    if (known.unfinished() != null && request.knownTo(known) < request.values().size()) {
      try (Engine engine = call.in(its).engine()) {
        LakeErasure.finish(engine, workspace.lake());
      }
      workspace.clear();
    }
  }

  private ReceiptDraft prepared(
      PipelineSpec its, Lake lake, Request request, Closer held, List<ReceiptDraft> earlier)
      throws IOException {
    Engine engine = call.in(its).engine();
    held.register(engine::close);
    ErasureGoal goal = ErasureGoal.erasing(request.values(), request.mentions());
    return new ReceiptDraft(
        its,
        lake,
        request.mentions(),
        LakeErasure.prepare(
            engine, lake, goal, earlier.stream().findFirst().map(ReceiptDraft::erasure)));
  }

  private static Lake lakeOf(PipelineSpec its) {
    Lake lake = Lake.at(its.lake()).requireWritten();
    Ownership.require(its, lake);
    return lake;
  }

  /** The pipeline, and the same in each environment that has a lake of its. */
  private List<PipelineSpec> pipelines() throws IOException {
    return Stream.concat(Stream.of(call.pipeline()), Environments.of(call.pipeline()).stream())
        .toList();
  }

  private EraseResult receipt(Request request, List<ReceiptDraft> lakes) throws IOException {
    List<String> outOfReach = new ArrayList<>();
    List<EraseResult.OfLake> planned = new ArrayList<>();
    for (ReceiptDraft lake : lakes) {
      planned.add(lake.planned());
      outOfReach.addAll(lake.outOfReach());
    }
    outOfReach.addAll(lakes.get(0).beyondTheLakes(request.values().keySet()));
    return new EraseResult(request.count(), planned, outOfReach);
  }
}
