package io.hopscore.spark;

import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.types.StructType;

/**
 * Spark's older form of a table, which it still asks for after a write and for a scan that is an
 * RDD.
 */
class PlainRelation extends BaseRelation {
  private final SQLContext context;
  private final StructType schema;

  PlainRelation(SQLContext context, StructType schema) {
    this.context = context;
    this.schema = schema;
  }

  @Override
  public SQLContext sqlContext() {
    return context;
  }

  @Override
  public StructType schema() {
    return schema;
  }

  /** Its rows are Spark's internal ones. */
  @Override
  public boolean needConversion() {
    return false;
  }
}
