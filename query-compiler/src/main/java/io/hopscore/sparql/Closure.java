package io.hopscore.sparql;

import io.hopscore.memory.Job;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.ExecutionContext;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.engine.iterator.QueryIter;
import org.apache.jena.sparql.path.Path;

/**
 * The matches of {@code path*} or {@code path+} from a known end, breadth first. ARQ's own search
 * recurses, so a list of a few thousand members would overflow the stack.
 */
final class Closure extends QueryIter {
  private final Path step;
  private final Node end;
  private final Binding given;
  private final Job job;
  private final Set<Node> reached = new HashSet<>();
  private final Deque<Node> unexpanded = new ArrayDeque<>();
  private final Deque<Node> unreported = new ArrayDeque<>();
  private long bytes;

  /** With {@code empty}, a path of no steps matches too. The end is a term or a variable. */
  Closure(
      Node start,
      Path step,
      boolean empty,
      Node end,
      Binding given,
      Job job,
      ExecutionContext execution) {
    super(execution);
    this.step = step;
    this.end = end;
    this.given = given;
    this.job = job;
    if (empty) {
      reach(start);
    } else {
      unexpanded.add(start);
    }
  }

  @Override
  protected boolean hasNextBinding() {
    while (unreported.isEmpty() && !unexpanded.isEmpty() && !reached.contains(end)) {
      PropertyPaths.ends(unexpanded.remove(), step, false, getExecContext())
          .forEachRemaining(this::reach);
    }
    return !unreported.isEmpty();
  }

  @Override
  protected Binding moveToNextBinding() {
    Node term = unreported.remove();
    return end instanceof Var variable ? BindingFactory.binding(given, variable, term) : given;
  }

  @Override
  protected void closeIterator() {
    job.release(bytes);
    bytes = 0;
  }

  @Override
  protected void requestCancel() {
    // Each lookup in the graph checks the job's flag.
  }

  private void reach(Node term) {
    if (reached.add(term)) {
      job.reserve(Holding.bytes(term));
      bytes += Holding.bytes(term);
      unexpanded.add(term);
      if (Var.isVar(end) || end.equals(term)) {
        unreported.add(term);
      }
    }
  }
}
