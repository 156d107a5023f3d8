package io.hopscore.operator;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.memory.Job;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Plan;
import io.hopscore.plan.SourceColumn;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Form;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Runs {@code ROW_NUMBER}: source by source where only the first rows of each are kept, else by a
 * sort.
 */
final class Numbering {
  private Numbering() {}

  static Rows open(Plan.Numbered plan, Execution execution) {
    Expr.Param limit = plan.limit();
    Optional<SourceColumn> source =
        limit == null || plan.partition().size() != 1
            ? Optional.empty()
            : SourceColumn.of(plan.input(), plan.partition().get(0));
    if (limit != null && source.isPresent() && !execution.parameters().isNull(limit.slot())) {
      long rows = Math.max(0, execution.parameters().longValue(limit.slot(), Type.INTEGER));
      return PerSource.open(plan, source.get(), rows, execution);
    }
    Rows input = execution.open(plan.input());
    Job job = execution.job();
    Batch all = input.collect(job);
    List<Plan.SortKey> partition =
        Lists.transform(plan.partition(), column -> new Plan.SortKey(column, false, false));
    int[] order =
        new RowOrder(Stream.concat(partition.stream(), plan.keys().stream()).toList())
            .sort(all, job);
    Batch numbered = new Batch(withNumber(input.forms()), job);
    numbered.reserve(order.length);
    numbered.setSize(order.length);
    for (int column = 0; column < all.width(); column++) {
      numbered.vector(column).gather(all.vector(column), order, order.length);
    }
    RowOrder partitions = new RowOrder(partition);
    long[] numbers = numbered.vector(all.width()).longs();
    for (int row = 0; row < order.length; row++) {
      numbers[row] =
          row > 0 && partitions.compare(numbered, row - 1, numbered, row) == 0
              ? numbers[row - 1] + 1
              : 1;
    }
    return execution.explained(
        new HeldRows(numbered, input.estimate(), job),
        () -> "Sort and number " + execution.name(input),
        null);
  }

  static List<Form> withNumber(List<Form> forms) {
    return Stream.concat(forms.stream(), Stream.of(new Form(Type.INTEGER, null, false))).toList();
  }
}
