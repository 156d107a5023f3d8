package io.hopscore.sparql;

import com.google.common.collect.Iterators;
import io.hopscore.memory.Job;
import java.util.Iterator;
import java.util.List;
import org.apache.jena.atlas.iterator.Iter;
import org.apache.jena.graph.Node;
import org.apache.jena.sparql.core.TriplePath;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.ExecutionContext;
import org.apache.jena.sparql.engine.QueryIterator;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.engine.iterator.QueryIterPlainWrapper;
import org.apache.jena.sparql.path.P_Alt;
import org.apache.jena.sparql.path.P_Inverse;
import org.apache.jena.sparql.path.P_OneOrMore1;
import org.apache.jena.sparql.path.P_Path1;
import org.apache.jena.sparql.path.P_Seq;
import org.apache.jena.sparql.path.P_ZeroOrMore1;
import org.apache.jena.sparql.path.Path;
import org.apache.jena.sparql.path.PathLib;
import org.apache.jena.sparql.path.eval.PathEval;

/** Chooses how to follow a property path, by which of its ends are known. */
final class PropertyPaths {
  private PropertyPaths() {}

  /** The matches that extend a row. */
  static QueryIterator matches(
      TriplePath pattern, Binding given, Job job, ExecutionContext execution) {
    Node subject = Var.lookup(given, pattern.getSubject());
    Node object = Var.lookup(given, pattern.getObject());
    boolean backward = Var.isVar(subject);
    Node start = backward ? object : subject;
    Node end = backward ? subject : object;
    Path path = pattern.getPath();
    if (Var.isVar(start)) {
      return PathLib.execTriplePath(given, pattern, execution);
    } else if (path instanceof P_ZeroOrMore1 || path instanceof P_OneOrMore1) {
      Path step = ((P_Path1) path).getSubPath();
      return new Closure(
          start,
          backward ? new P_Inverse(step) : step,
          path instanceof P_ZeroOrMore1,
          end,
          given,
          job,
          execution);
    }
    Iterator<Node> ends = ends(start, path, backward, execution);
    // ARQ would match a known literal by its value, and so take 01 for 1.
    return QueryIterPlainWrapper.create(
        end instanceof Var variable
            ? Iterators.transform(ends, term -> BindingFactory.binding(given, variable, term))
            : Iterators.transform(Iterators.filter(ends, end::equals), term -> given),
        execution);
  }

  /** Where each walk ends. Sequences and alternatives stream, where ARQ would list their walks. */
  static Iterator<Node> ends(Node start, Path path, boolean backward, ExecutionContext execution) {
    if (path instanceof P_Inverse inverse) {
      return ends(start, inverse.getSubPath(), !backward, execution);
    } else if (path instanceof P_Alt either) {
      return Iter.flatMap(
          List.of(either.getLeft(), either.getRight()).iterator(),
          each -> ends(start, each, backward, execution));
    } else if (path instanceof P_Seq both) {
      return Iter.flatMap(
          ends(start, backward ? both.getRight() : both.getLeft(), backward, execution),
          middle -> ends(middle, backward ? both.getLeft() : both.getRight(), backward, execution));
    }
    return backward
        ? PathEval.evalReverse(execution.getActiveGraph(), start, path, execution.getContext())
        : PathEval.eval(execution.getActiveGraph(), start, path, execution.getContext());
  }
}
