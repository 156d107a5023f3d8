package io.hopscore.dictionary;

import com.google.common.math.LongMath;
import io.hopscore.memory.Bytes;
import java.util.List;

/**
 * Numbers that fill much of their range: id 1 is the minimum, and so on up by a fixed step, such as
 * a second among microseconds. Nothing is stored.
 */
public final class RangeDictionary extends NumberDictionary {
  private final long beforeMinimum;
  private final long step;

  /** The greatest value less the least must fit a long. */
  public RangeDictionary(long minimum, long step, int size) {
    super(size);
    this.beforeMinimum = minimum - step;
    this.step = step;
  }

  /** A dictionary of null alone. */
  public static RangeDictionary empty() {
    return new RangeDictionary(0, 1, 1);
  }

  /**
   * The greatest step that reaches a further distance too; 0 stands for any. Neither is negative.
   */
  static long stepFor(long step, long distance) {
    return step == 1 || (step > 0 && distance % step == 0) ? step : LongMath.gcd(step, distance);
  }

  public long step() {
    return step;
  }

  @Override
  public long value(int id) {
    return beforeMinimum + id * step;
  }

  @Override
  public int idOf(long value) {
    long distance = value - value(1);
    long steps = step == 1 ? distance : distance % step == 0 ? distance / step : -1;
    return steps >= 0 && steps < size() - 1 ? (int) steps + 1 : NULL;
  }

  @Override
  public List<Bytes> sections() {
    return List.of();
  }
}
