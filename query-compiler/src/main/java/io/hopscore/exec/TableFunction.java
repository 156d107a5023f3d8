package io.hopscore.exec;

import io.hopscore.exec.explain.Explanation;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Parameters;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Rows that another language defines. They reach a plan as the value of a parameter. */
public interface TableFunction {
  Rows open(Context context);

  /** What the query that calls it runs with. */
  record Context(Execution.Setting setting, Job job, @Nullable Explanation explanation) {
    /** Starts a plan of the function's own. */
    public Rows run(Plan plan, Parameters parameters) {
      return Execution.start(plan, parameters, setting, job, explanation);
    }

    /** Records a step that is no plan, if the query is being explained. */
    public Rows explained(Rows rows, Supplier<String> step) {
      return explanation == null ? rows : explanation.add(rows, step, null);
    }
  }
}
