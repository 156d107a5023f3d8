package io.hopscore.codegen;

import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import java.util.List;
import java.util.Map;

/**
 * All that a kernel's source depends on, and so its key in the cache. It holds no value and no
 * data: a kernel serves every query of its shape, over any tables that are encoded alike.
 *
 * @param witness the aggregate that {@link Tally#WITNESS} or {@link Tally#BYTES} relies on
 * @param columns every column that the kernel reads
 * @param dictionaries the classes of the dictionaries, by number
 */
public record KernelSpec(
    Loop loop,
    Tally tally,
    int witness,
    List<Step> steps,
    Map<Expr.Ref, Read> columns,
    List<Class<?>> dictionaries,
    Output output) {

  /** The dictionary number of a column that holds values. */
  public static final int UNCODED = -1;

  /** The kinds of kernel. */
  public enum Loop {
    /** Nested loops from the source, path by path. */
    PIPELINE,
    /** The same loops, with each row put in the bin of its first column. */
    BINS,
    /** From one entity of the frontier into one window of targets. */
    PUSH,
    /** From one window of targets back into the frontier, through the reverse index. */
    PULL
  }

  /** How dense accumulators record which groups were reached. */
  public enum Tally {
    /** The accumulators are not dense. */
    NONE,
    /** By a byte per group. */
    FLAGS,
    /** By a sum that every path makes positive. */
    WITNESS,
    /**
     * The only aggregate is such a sum, and it is kept in that byte. Past 127 the kernel gives up.
     */
    BYTES
  }

  /** How a step visits its rows. */
  public enum Walk {
    /** A block at a time. */
    BLOCKS,
    /** A row at a time. */
    ROWS,
    /** Through {@link EdgeList}: the first hop from a batch, into short fragments. */
    LISTED,
    /** The one row whose number follows from the key, unless it was deleted or came later. */
    DIRECT
  }

  /**
   * A hop and its access path.
   *
   * @param held whether the rows are in a batch. Its index then has the keys and a row number.
   * @param keys a value for each of the leading columns of the index
   * @param segmented whether the index has several segments
   * @param marked whether any of its rows are deleted
   */
  public record Step(
      int atom,
      String name,
      Atom.Role role,
      boolean held,
      Walk walk,
      boolean segmented,
      boolean marked,
      List<Key> keys,
      List<Expr> on,
      List<Expr> filters) {}

  /** A value to find in a column of an index. */
  public record Key(Expr value, int column, int dictionary, Class<?> reader) {}

  /** A column that is read. A held one has no reader of its own, and gives {@code Batch}. */
  public record Read(String name, int dictionary, boolean nullable, Class<?> reader) {}
}
