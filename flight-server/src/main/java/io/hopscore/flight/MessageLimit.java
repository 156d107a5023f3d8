package io.hopscore.flight;

import com.google.common.math.LongMath;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import java.util.function.Supplier;

/** The most bytes of one message, and what to say of more. */
record MessageLimit(long bytes, Supplier<String> refusal) {
  static final String ADVICE = " Send smaller batches: in pyarrow, with max_chunksize.";

  private static final int BYTES_PER_CHARACTER = 4;
  private static final int BYTES_PER_VALUE = 16;

  /** A ticket is copied to the heap, so it may be only as large as a statement and its values. */
  static MessageLimit of(String method, Limits limits) {
    long statementBytes =
        LongMath.saturatedAdd(
            LongMath.saturatedMultiply(limits.most(Limit.QUERY_LENGTH), BYTES_PER_CHARACTER),
            LongMath.saturatedMultiply(limits.most(Limit.PARAMETERS), BYTES_PER_VALUE));
    if (!RawMessages.takesBatches(method) && statementBytes < limits.most(Limit.MESSAGE)) {
      return new MessageLimit(
          statementBytes, () -> String.valueOf(limits.passed(Limit.QUERY_LENGTH).getMessage()));
    }
    // A message is held twice while it is decoded.
    long fitting = TransferMemory.BYTES / 2;
    return limits.most(Limit.MESSAGE) <= fitting
        ? new MessageLimit(
            limits.most(Limit.MESSAGE), () -> limits.passed(Limit.MESSAGE).getMessage() + ADVICE)
        : new MessageLimit(
            fitting, () -> "A message needs more memory than --memory allows." + ADVICE);
  }
}
