package io.hopscore.cli;

import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.flight.TransferMemory;
import java.io.File;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.TypeConversionException;

/** Gives a command a flag for each {@link Limit}. */
final class LimitFlags implements IModelTransformer {
  private static final Pattern SIZE = Pattern.compile("(?i)(\\d{1,9})([kmg])b?");

  @Override
  public CommandSpec transform(CommandSpec command) {
    for (Limit limit : Limit.values()) {
      String usual =
          switch (limit) {
            case QUERY_MEMORY -> "Nine tenths of the working memory";
            case SCRATCH -> "Nine tenths of the disk's free space";
            case MESSAGE -> "Half of the memory for transfers";
            default -> limit.describe(limit.usual());
          };
      command.addOption(
          OptionSpec.builder(limit.flag())
              .paramLabel(
                  switch (limit.unit()) {
                    case COUNT -> "N";
                    case MILLIS -> "SECONDS";
                    case BYTES -> "SIZE";
                  })
              .type(Long.class)
              .converters(text -> parse(limit, text))
              .description("Limit: " + usual + ", by default. 0 turns it off.")
              .build());
    }
    return command;
  }

  /** The limits that a parsed command has. */
  static Limits of(CommandSpec command, long workingBytes, Path store) {
    Limits limits = Limits.OWNER;
    for (Limit limit : Limit.values()) {
      // A message is held twice while it is read.
      long usual =
          switch (limit) {
            case QUERY_MEMORY -> workingBytes / 10 * 9;
            case SCRATCH -> freeSpace(store) / 10 * 9;
            case MESSAGE -> TransferMemory.BYTES / 2;
            default -> limit.usual();
          };
      limits =
          limits.with(
              limit,
              Objects.requireNonNullElse(command.findOption(limit.flag()).getValue(), usual));
    }
    return limits;
  }

  /** The store's directory may not have been made yet. */
  private static long freeSpace(Path store) {
    File directory = store.toAbsolutePath().toFile();
    while (!directory.exists() && directory.getParentFile() != null) {
      directory = directory.getParentFile();
    }
    return directory.getUsableSpace();
  }

  private static long parse(Limit limit, String text) {
    Matcher size = SIZE.matcher(text);
    Double seconds = com.google.common.primitives.Doubles.tryParse(text);
    if (limit.unit() == Limit.Unit.MILLIS && seconds != null && seconds >= 0) {
      return (long) Math.ceil(seconds * 1000);
    } else if (text.matches("\\d{1,18}")) {
      return Long.parseLong(text);
    } else if (size.matches() && limit.unit() == Limit.Unit.BYTES) {
      return Long.parseLong(size.group(1))
          << (10 * (1 + "kmg".indexOf(size.group(2).toLowerCase(Locale.ROOT))));
    }
    throw new TypeConversionException(
        "'"
            + text
            + "' is not "
            + switch (limit.unit()) {
              case COUNT -> "a whole number, or is negative";
              case MILLIS -> "a number of seconds, or is negative";
              case BYTES -> "a size such as 64m or 2g";
            });
  }
}
