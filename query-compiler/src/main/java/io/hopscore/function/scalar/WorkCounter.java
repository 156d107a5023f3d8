package io.hopscore.function.scalar;

/** Lets a long computation be cancelled: it reports its steps as it goes. */
public interface WorkCounter {
  /** Counts edges or characters, and now and then throws if the query should stop. */
  void count(int steps);
}
