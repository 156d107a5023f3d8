package io.hopscore.sparql;

import io.hopscore.function.scalar.WorkCounter;
import java.util.function.Supplier;
import org.apache.jena.sparql.function.FunctionEnv;
import org.apache.jena.sparql.util.Symbol;

/** How an expression that ARQ evaluates reaches its query, to be cancelled or to fail it. */
interface Supervisor extends WorkCounter {
  /** Its key among ARQ's settings. */
  Symbol KEY = Symbol.create("hopscore:supervisor");

  /** Does work whose failure must end the query, where ARQ would take it for a false condition. */
  <T> T guarded(Supplier<T> work);

  static Supervisor of(FunctionEnv environment) {
    return environment instanceof Supervisor own ? own : environment.getContext().get(KEY);
  }
}
