package io.hopscore.spark;

import com.google.common.base.Suppliers;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.spark.sql.connector.catalog.SupportsRead;
import org.apache.spark.sql.connector.catalog.TableCapability;
import org.apache.spark.sql.connector.read.ScanBuilder;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;
import org.jspecify.annotations.Nullable;

/** A table or a query, as Spark's planner sees it. Nothing is looked up unless it is read. */
final class SourceTable implements SupportsRead {
  private final @Nullable StructType stated;
  private final SourceOptions options;
  private final Supplier<Origin> origin;
  private final Supplier<Schema> columns;

  SourceTable(@Nullable StructType stated, SourceOptions options) {
    this.stated = stated;
    this.options = options;
    this.origin = Suppliers.memoize(() -> Origin.of(options));
    this.columns = Suppliers.memoize(() -> Origin.columns(origin.get(), options));
  }

  @Override
  public String name() {
    return "hopscore " + options.get("table").orElse("query");
  }

  @Override
  @SuppressWarnings("deprecation")
  public StructType schema() {
    return stated == null ? SparkTypes.of(columns.get()) : stated;
  }

  @Override
  public Set<TableCapability> capabilities() {
    return Set.of(TableCapability.BATCH_READ);
  }

  @Override
  public ScanBuilder newScanBuilder(CaseInsensitiveStringMap unused) {
    SparkTypes.checkSame(schema(), SparkTypes.of(columns.get()));
    return new PushedQuery(origin.get(), options.query(), columns.get());
  }
}
