package io.hopscore.spark;

import io.hopscore.api.HopscoreException;
import io.hopscore.engine.Request;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.connector.read.Scan;

/** Where the queries of one read run. */
interface Origin {
  static Origin of(SourceOptions options) {
    return options.isServer()
        ? new ServerOrigin(options)
        : new StoreOrigin(options, SparkSession.active());
  }

  /** The columns of a query. Nothing runs. */
  Schema describe(String sql);

  /**
   * The scan of a query's first {@code width} columns.
   *
   * @param divides whether it is worth running in parts
   */
  Scan scan(Request query, int width, boolean divides);

  /** The columns of the table or query that the options name. */
  static Schema columns(Origin origin, SourceOptions options) {
    // Alone first, so that a mistake is reported at its own line and column.
    origin.describe(options.query());
    try {
      return origin.describe("SELECT * FROM " + SqlText.subquery(options.query()));
    } catch (HopscoreException e) {
      throw e.code() == HopscoreException.Code.INVALID_ARGUMENT
          ? HopscoreException.invalid(
              "The option query takes a SELECT, and no other statement. Spark may run it more than once.")
          : e;
    }
  }
}
