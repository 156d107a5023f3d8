package io.hopscore.plan.logical;

import io.hopscore.core.Type;
import io.hopscore.function.aggregate.AggregateFunction;
import java.io.Serializable;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Reduction} over a frame, with its operands as the positions of columns.
 *
 * @param weight a column that says how many times each row counts, which may be 0
 * @param order in which the rows of a frame are taken, if not in the window's
 */
public record WindowCall(
    Reduction.Kind kind,
    Type type,
    List<Integer> args,
    int weight,
    boolean distinct,
    Frame frame,
    @Nullable AggregateFunction function,
    List<Plan.SortKey> order)
    implements Serializable {
  /** As a weight: every row counts once. */
  public static final int UNWEIGHTED = -1;

  public static final WindowCall ROW_ID =
      new WindowCall(
          Reduction.Kind.ROW_ID, Type.INTEGER, List.of(), UNWEIGHTED, false, Frame.WHOLE);

  public static final WindowCall ROW_NUMBER =
      new WindowCall(
          Reduction.Kind.ROW_NUMBER, Type.INTEGER, List.of(), UNWEIGHTED, false, Frame.WHOLE);

  public WindowCall(
      Reduction.Kind kind,
      Type type,
      List<Integer> args,
      int weight,
      boolean distinct,
      Frame frame) {
    this(kind, type, args, weight, distinct, frame, null, List.of());
  }

  /**
   * The rows from {@code start} to {@code end}, both included, as distances from the current row.
   *
   * @param rows whether distances count rows. If not they are in the sort key, and peers go
   *     together. If that is a double, a distance has the bits of one, and its own sign.
   */
  public record Frame(boolean rows, long start, long end, Excluded excluded)
      implements Serializable {
    public static final long UNBOUNDED = Long.MAX_VALUE;
    public static final Frame WHOLE = new Frame(true, -UNBOUNDED, UNBOUNDED, Excluded.NOTHING);

    /** Whether every row's frame is all of its partition. */
    public boolean isWhole() {
      return start == -UNBOUNDED && end == UNBOUNDED && excluded == Excluded.NOTHING;
    }

    /** Whether an end is neither the current row nor unbounded. */
    public boolean hasOffset() {
      return LongStream.of(start, end).anyMatch(each -> each != 0 && Math.abs(each) != UNBOUNDED);
    }
  }

  /** What is left out of a frame: the current row, that row and its peers, or only its peers. */
  public enum Excluded {
    NOTHING,
    CURRENT,
    GROUP,
    TIES
  }
}
