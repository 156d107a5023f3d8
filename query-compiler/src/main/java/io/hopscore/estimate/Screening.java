package io.hopscore.estimate;

import io.hopscore.memory.Job;
import io.hopscore.series.Fit;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Gives many questions a first estimate at once. Each series is projected on a grid of equal cells
 * once, and a pair's moment is then two dot products: of the coefficients, and of the errors.
 */
final class Screening {
  /** Settles no estimate. */
  static final Predicate<Estimate> NOTHING = estimate -> false;

  private static final int FEWEST_POINTS_PER_CELL = 64;

  private record Key(Track factor, int points, int dimensions) {}

  /**
   * A factor on the grid.
   *
   * @param size at least the norm of the coefficients, as they would be if nothing cancelled
   */
  @SuppressWarnings("ArrayRecordComponent")
  private record Profile(
      double[] coefficients, double[] errors, double size, double slack, Ball sum, Ball squares) {}

  private final int cells;
  private final Job job;
  private final long room;
  private final Map<Key, Profile> profiles = new ConcurrentHashMap<>();

  Screening(int cells, Job job) {
    this.cells = cells;
    this.job = job;
    this.room = job.freeBytes() / 4 / bytes();
  }

  /** Open if the question has a product of more than two factors, or if memory is short. */
  Estimate estimate(Question question) {
    Binding binding = new Binding(question, () -> true);
    Ball[] sums = new Ball[question.program().moments().size()];
    if (binding.isEmpty()) {
      return Estimate.OPEN;
    }
    for (int moment = 0; moment < sums.length; moment++) {
      sums[moment] = sum(binding.product(moment));
    }
    return question.program().run(binding, sums, false).estimate();
  }

  private Ball sum(Product product) {
    List<Track> factors = product.factors();
    if (product.isFlat()) {
      return Ball.ZERO;
    }
    Profile x = factors.size() > 2 ? null : profile(factors.get(0), product);
    if (x == null) {
      return Ball.UNKNOWN;
    } else if (factors.size() == 1 || factors.get(0).equals(factors.get(1))) {
      return factors.size() == 1 ? x.sum : x.squares;
    }
    Profile y = profile(factors.get(1), product);
    if (y == null) {
      return Ball.UNKNOWN;
    }
    double errors =
        dot(x.errors, y.errors) + x.slack * y.size + y.slack * x.size + x.slack * y.slack;
    return Ball.of(
        dot(x.coefficients, y.coefficients), errors + Fit.ROUNDING * (errors + x.size * y.size));
  }

  private @Nullable Profile profile(Track factor, Product product) {
    Key key = new Key(factor, product.points(), product.dimensions());
    Profile known = profiles.get(key);
    return known != null || profiles.size() >= room
        ? known
        : profiles.computeIfAbsent(key, this::project);
  }

  private Profile project(Key key) {
    job.checkCancelled();
    job.reserve(bytes());
    int count = Math.max(1, Math.min(cells, key.points / FEWEST_POINTS_PER_CELL));
    double[] coefficients = new double[count * key.dimensions];
    double[] errors = new double[count];
    double sizes = 0;
    double slacks = 0;
    for (int cell = 0; cell < count; cell++) {
      Cell.Part part =
          Cell.Part.of(
              key.factor,
              (int) ((long) key.points * cell / count),
              (int) (key.points * (cell + 1L) / count),
              key.dimensions);
      Fit fit = part.fit();
      double root = Math.sqrt(fit.points());
      System.arraycopy(fit.coefficients(), 0, coefficients, cell * key.dimensions, key.dimensions);
      coefficients[cell * key.dimensions] = part.mean() * root;
      errors[cell] = fit.error();
      sizes += Math.pow(part.size() * root, 2) + Math.pow(fit.norm(1), 2);
      slacks += fit.slack() * fit.slack();
    }
    return new Profile(
        coefficients,
        errors,
        Math.sqrt(sizes),
        Math.sqrt(slacks),
        whole(List.of(key.factor), key),
        whole(List.of(key.factor, key.factor), key));
  }

  private static Ball whole(List<Track> factors, Key key) {
    Cell cell = Cell.of(new Product(factors, key.points), 0, key.points);
    return Ball.of(cell.value(), cell.bound());
  }

  private long bytes() {
    return 5L * Double.BYTES * cells + 512;
  }

  /** In four sums, so that no addition waits for the one before. */
  private static double dot(double[] x, double[] y) {
    double first = 0;
    double second = 0;
    double third = 0;
    double fourth = 0;
    int at = 0;
    for (; at + 4 <= x.length; at += 4) {
      first += x[at] * y[at];
      second += x[at + 1] * y[at + 1];
      third += x[at + 2] * y[at + 2];
      fourth += x[at + 3] * y[at + 3];
    }
    for (; at < x.length; at++) {
      first += x[at] * y[at];
    }
    return first + second + third + fourth;
  }
}
