package io.hopscore.exec.hop;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.Translation;
import io.hopscore.memory.Job;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows a chain from some sources to its targets, hop by hop, on one thread's accumulators. Walks
 * from one source after another are Gustavson's product of sparse matrices.
 */
public final class Walker {
  private final BoundChain chain;
  private final @Nullable Cutoff cutoff;
  private final Job job;
  private final LongAdder edgesRead;
  private final Accumulators sums;
  private final Frontier[] frontiers;
  private final Push[] pushes;
  private final List<Supplier<Pull>> pulls = new ArrayList<>();
  private final Map<Integer, ReturningPaths> returning = new HashMap<>();
  private final @Nullable Push toCandidates;
  private final Frontier candidates;
  private final Frontier wanted;

  /**
   * The walker adds to {@code edgesRead} as it goes. Its memory is the job's. If it {@code
   * isAlone}, no others run beside it, and it divides a hop among the threads.
   */
  public Walker(
      BoundChain chain,
      Cutoff.@Nullable Goal goal,
      boolean isAlone,
      AccumulatorPool pool,
      LongAdder edgesRead,
      Job job) {
    this.chain = chain;
    this.job = job;
    this.cutoff =
        goal == null
            ? null
            : new Cutoff(goal, chain.entities().get(chain.hops().size()), chain.sources());
    this.edgesRead = edgesRead;
    int terms = chain.terms();
    int hops = chain.hops().size();
    Edges pairs = chain.candidates();
    int ids =
        chain.hops().stream().mapToInt(hop -> hop.forwards().targets().size()).max().orElseThrow();
    sums =
        new Accumulators(
            pairs == null ? ids : Math.max(ids, pairs.targets().size()), terms, pool, job);
    frontiers =
        Stream.generate(() -> new Frontier(terms, job)).limit(hops + 1L).toArray(Frontier[]::new);
    pushes = new Push[hops];
    for (int hop = 0; hop < hops; hop++) {
      BoundChain.Hop edges = chain.hops().get(hop);
      Entities before = chain.entities().get(hop);
      pushes[hop] = new Push(edges.forwards(), before.dictionary(), hop == 0, isAlone, terms, job);
      pulls.add(
          Suppliers.memoize(() -> new Pull(edges.backwards().get(), before.dictionary(), terms)));
      if (chain.entities().get(hop + 1).neverReturns()) {
        returning.put(
            hop,
            new ReturningPaths(
                pushes[hop - 1],
                before,
                pulls.get(hop),
                chain
                    .entities()
                    .get(hop - 1)
                    .dictionary()
                    .translationTo(edges.forwards().targets()),
                Suppliers.memoize(
                    () -> new Accumulators(before.dictionary().size(), terms, pool, job)),
                terms,
                job));
      }
    }
    toCandidates =
        pairs == null ? null : new Push(pairs, chain.sources(), false, isAlone, terms, job);
    candidates = new Frontier(terms, job);
    wanted = new Frontier(terms, job);
  }

  /**
   * The targets of the paths from some sources together, with their sums. The result is valid until
   * the next walk. A chain that compares with its source, or has candidates, takes one at a time.
   *
   * @param sources ids in their order, of which {@code count} are taken
   */
  public Frontier walk(int[] sources, int from, int count) {
    int source = count == 1 ? sources[from] : Dictionary.NULL;
    frontiers[0].start(sources, from, count);
    frontiers[0].scale(chain.constants());
    filter(0, frontiers[0], source);
    if (cutoff != null) {
      cutoff.begin(source);
    }
    int last = pushes.length - 1;
    if (toCandidates != null && !findCandidates(toCandidates)) {
      return wanted;
    }
    for (int hop = 0; hop <= last; hop++) {
      job.checkCancelled();
      long work = pushes[hop].prepare(frontiers[hop]);
      if (hop < last || toCandidates == null || !pullsCandidates(work)) {
        push(hop, source, work);
      }
      filter(hop + 1, frontiers[hop + 1], source);
    }
    if (toCandidates != null) {
      frontiers[last + 1].retainAll(wanted);
    }
    if (cutoff != null) {
      cutoff.apply(frontiers[last + 1]);
    }
    return frontiers[last + 1];
  }

  private void push(int hop, int source, long work) {
    Entities targets = chain.entities().get(hop + 1);
    edgesRead.add(work);
    pushes[hop].run(
        frontiers[hop],
        targets.lowest(chain.sources(), source),
        targets.limit(chain.sources(), source),
        sums,
        hop == pushes.length - 1 && toCandidates == null && cutoff != null && cutoff.canSelect()
            ? cutoff
            : null,
        frontiers[hop + 1]);
    if (targets.neverReturns()) {
      requireNonNull(returning.get(hop))
          .remove(
              frontiers[hop - 1],
              frontiers[hop + 1],
              middle -> filter(hop, middle, source),
              sums,
              job);
    }
  }

  private void filter(int position, Frontier frontier, int source) {
    if (position + 2 < frontiers.length && chain.entities().get(position + 2).neverReturns()) {
      // A null differs from nothing.
      frontier.remove(Dictionary.NULL);
    }
    chain.entities().get(position).apply(frontier, chain.sources(), source);
  }

  /** Lists the targets that are wanted for the source, and returns whether there are any. */
  private boolean findCandidates(Push pairs) {
    Dictionary own = requireNonNull(chain.candidates()).targets();
    pairs.prepare(frontiers[0]);
    pairs.run(frontiers[0], 0, own.size(), sums, candidates);
    Translation translation = own.translationTo(chain.targets());
    wanted.clear(candidates.size);
    for (int i = 0; i < candidates.size; i++) {
      wanted.ids[wanted.size] = translation.apply(candidates.ids[i]);
      wanted.size += wanted.ids[wanted.size] == Dictionary.NULL ? 0 : 1;
    }
    IntArrays.radixSort(wanted.ids, 0, wanted.size);
    return wanted.size > 0;
  }

  /** Runs the last hop as an intersection for each wanted target, if that reads fewer edges. */
  private boolean pullsCandidates(long pushWork) {
    int last = pushes.length - 1;
    if (returning.containsKey(last) || pushWork <= wanted.size) {
      return false;
    }
    Pull pull = pulls.get(last).get();
    long work = 0;
    for (int i = 0; i < wanted.size; i++) {
      work += pull.degree(wanted.ids[i]);
    }
    if (work >= pushWork) {
      return false;
    }
    edgesRead.add(work);
    Frontier targets = frontiers[last + 1];
    targets.clear(wanted.size);
    sums.set(frontiers[last]);
    for (int i = 0; i < wanted.size; i++) {
      job.checkCancelled();
      double[] totals = pull.run(wanted.ids[i], sums, null);
      targets.ids[targets.size] = wanted.ids[i];
      for (int term = 0; term < totals.length; term++) {
        targets.sums[term][targets.size] = totals[term];
      }
      targets.size += Accumulators.reached(totals[0]);
    }
    sums.clear(frontiers[last]);
    return true;
  }
}
