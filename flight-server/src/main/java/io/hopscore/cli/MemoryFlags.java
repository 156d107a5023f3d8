package io.hopscore.cli;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Divides {@code --memory} among the JVM's limits. A JVM cannot change its own, so each launcher
 * runs this first, with the user's arguments, and passes on the flags that it prints. It uses only
 * the JDK, so that it ends at once.
 */
public final class MemoryFlags {
  private static final String FLAG = "--memory";
  private static final Pattern SIZE = Pattern.compile("(?i)([1-9][0-9]{0,6})([mg])b?");
  private static final long LEAST_MEGABYTES = 256;
  // Classes, compiled code and stacks. The collector's tables come on top, and grow with the heap.
  private static final long JVM_MEGABYTES = 120;

  private MemoryFlags() {}

  public static void main(String[] args) {
    String size = "";
    for (int at = 0; at < args.length; at++) {
      if (args[at].equals(FLAG) && at + 1 < args.length) {
        size = args[at + 1];
      } else if (args[at].startsWith(FLAG + "=")) {
        size = args[at].substring(FLAG.length() + 1);
      }
    }
    try {
      System.out.println(size.isEmpty() ? "" : String.join(" ", of(megabytes(size))));
    } catch (IllegalArgumentException e) {
      System.err.println("hopscore: " + e.getMessage());
      System.exit(2);
    }
  }

  /** The flags that take the place of the limits in {@code jvm.options}. */
  static List<String> of(long megabytes) {
    long transfers = Math.max(Math.min(megabytes / 5, 1024), megabytes / 8);
    long ownUse = Math.min(JVM_MEGABYTES, megabytes / 3) + megabytes / 32;
    long young = Math.min(megabytes / 8, 384);
    return List.of(
        "-Xmx" + (megabytes - transfers - ownUse) + "m",
        "-XX:MaxNewSize=" + young + "m",
        // hopscore keeps to half of this limit: see TransferMemory.
        "-XX:MaxDirectMemorySize=" + 2 * transfers + "m",
        // Each of Netty's arenas holds megabytes that it has not given out.
        "-Dio.netty.allocator.numDirectArenas=" + Math.max(1, transfers / 128),
        // The C library would keep what the compiler and large messages have freed.
        "-XX:TrimNativeHeapInterval=1000");
  }

  private static long megabytes(String text) {
    Matcher size = SIZE.matcher(text);
    if (!size.matches()) {
      throw new IllegalArgumentException(
          "--memory must look like 512m or 4g, and not " + text + ".");
    }
    long megabytes =
        Long.parseLong(size.group(1)) * (size.group(2).equalsIgnoreCase("g") ? 1024 : 1);
    if (megabytes < LEAST_MEGABYTES) {
      throw new IllegalArgumentException("--memory must be at least " + LEAST_MEGABYTES + "m.");
    }
    return megabytes;
  }
}
