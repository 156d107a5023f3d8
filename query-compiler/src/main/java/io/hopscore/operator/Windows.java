package io.hopscore.operator;

import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Form;
import io.hopscore.runtime.Kernel;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The groups of a spreading stage, one cache-sized window of target ids per part. A window belongs
 * to one thread, so there are no atomics and a hub is shared out like any other fragment.
 */
record Windows(
    KernelBuilder.Built built,
    Function<Kernel, Filler> fillers,
    int targets,
    int windowIds,
    double estimate,
    @Nullable Cutoff cutoff)
    implements Rows {

  /** Runs a kernel over all the edges whose target is in {@code [low, high)}. */
  interface Filler {
    void fill(int low, int high);
  }

  record Cutoff(int column, Bound bound) {}

  @Override
  public List<Form> forms() {
    return built.bindings().outputs();
  }

  @Override
  public int parts() {
    return (targets - 1) / windowIds + 1;
  }

  @Override
  public Rows bounded(int column, Bound least) {
    return column == 0
        ? this
        : new Windows(built, fillers, targets, windowIds, estimate, new Cutoff(column, least));
  }

  @Override
  public Producer producer() {
    return new Window();
  }

  private final class Window implements Producer {
    private final Kernel kernel = built.newKernel();
    private final Filler filler = fillers.apply(kernel);
    private final byte[] reached = new byte[windowIds];
    private final Batch out = new Batch(forms(), built.bindings().job());

    Window() {
      kernel.reserve(windowIds);
    }

    @Override
    public void run(int part, Consumer<Batch> sink) {
      int low = part * windowIds;
      int ids = Math.min(windowIds, targets - low);
      kernel.setWindow(low, reached);
      filler.fill(low, low + ids);
      Batch accumulators = kernel.result();
      // The key's own vector is unused, since a target's position is its id.
      int[] found = accumulators.vector(0).ids();
      int count =
          cutoff != null && cutoff.bound.isSet()
              ? keepReached(
                  found, cutoff.bound.select(accumulators.vector(cutoff.column), 0, ids, found))
              : listReached(found, ids);
      out.reserve(count);
      int[] keys = out.vector(0).ids();
      for (int i = 0; i < count; i++) {
        keys[i] = low + found[i];
      }
      for (int column = 1; column < out.width(); column++) {
        out.vector(column).gather(accumulators.vector(column), found, count);
        accumulators.vector(column).clear(ids);
      }
      Arrays.fill(reached, (byte) 0);
      out.setSize(count);
      if (count > 0) {
        sink.accept(out);
      }
    }

    // Neither loop branches on the flag, which is unpredictable.
    private int listReached(int[] found, int ids) {
      int count = 0;
      for (int i = 0; i < ids; i++) {
        found[count] = i;
        count += reached[i];
      }
      return count;
    }

    private int keepReached(int[] found, int candidates) {
      int count = 0;
      for (int i = 0; i < candidates; i++) {
        found[count] = found[i];
        count += reached[found[i]];
      }
      return count;
    }
  }
}
