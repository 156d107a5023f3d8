package io.hopscore.ingest.file;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Failures;
import java.io.IOException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Finds the files of data that a folder or a glob stands for. */
public final class FileTrees {
  private static final Pattern WILDCARD = Pattern.compile("[*?\\[{]");

  // By the folder that they are of. A shell's glob names each of its files on its own.
  private final Map<Path, SparkStreamLog> logs = new HashMap<>();

  /** What a shell would make of a path, where {@code **} is any number of folders. */
  public List<Path> expand(Path pattern) {
    if (Files.exists(pattern) || !WILDCARD.matcher(pattern.toString()).find()) {
      return List.of(pattern);
    }
    Path base = pattern.isAbsolute() ? pattern.getRoot() : Path.of("");
    int known = 0;
    while (Files.isDirectory(base.resolve(pattern.getName(known)))) {
      base = base.resolve(pattern.getName(known++));
    }
    Path rest = pattern.subpath(known, pattern.getNameCount());
    // A folder's own name can have a bracket.
    if (!WILDCARD.matcher(rest.toString()).find()) {
      return List.of(pattern);
    }
    boolean deep = rest.toString().contains("**");
    List<Path> found = new ArrayList<>();
    try {
      // To Java, **/ is at least one folder.
      PathMatcher glob =
          base.getFileSystem().getPathMatcher("glob:" + rest.toString().replace("**/", "{**/,}"));
      for (Path path : below(base, deep ? Integer.MAX_VALUE : rest.getNameCount())) {
        if (glob.matches(path.subpath(known, path.getNameCount()))
            && (Files.isDirectory(path) ? !rest.endsWith("**") : isCommitted(path))) {
          found.add(path);
        }
      }
    } catch (PatternSyntaxException e) {
      throw failure(pattern, "it is neither a file nor a glob (" + e.getDescription() + ")");
    } catch (IOException | HopscoreException e) {
      throw Failures.of(pattern.toString(), e);
    }
    if (found.isEmpty()) {
      throw failure(pattern, "no file matches it");
    }
    return found;
  }

  /** The files of data in a folder and below it, in the order of their names; or a file itself. */
  public List<Path> files(Path path) {
    boolean folder = Files.isDirectory(path);
    List<Path> files = new ArrayList<>();
    try {
      checkIsNoDeltaTable(path);
      for (Path each : folder ? below(path, Integer.MAX_VALUE) : List.of(path)) {
        if (Files.isDirectory(each)) {
          checkIsNoDeltaTable(each);
        } else if (isCommitted(each)) {
          files.add(each);
        }
      }
    } catch (IOException | HopscoreException e) {
      throw Failures.of(path.toString(), e);
    }
    if (files.isEmpty()) {
      throw failure(
          path,
          folder
              ? "the folder has no files of data"
              : "%s does not list it, so Spark has not committed its rows. Load the folder instead"
                  .formatted(SparkStreamLog.FOLDER));
    }
    return files;
  }

  /** The files and folders in a folder, to some depth, apart from the writers' bookkeeping. */
  private static List<Path> below(Path folder, int depth) throws IOException {
    List<Path> found = new ArrayList<>();
    Files.walkFileTree(
        folder,
        Set.of(FileVisitOption.FOLLOW_LINKS),
        depth,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path path, BasicFileAttributes attributes) {
            return path.equals(folder) || (isData(path) && found.add(path))
                ? FileVisitResult.CONTINUE
                : FileVisitResult.SKIP_SUBTREE;
          }

          @Override
          public FileVisitResult visitFile(Path path, BasicFileAttributes attributes) {
            if (isData(path)) {
              found.add(path);
            }
            return FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFileFailed(Path path, IOException e) throws IOException {
            if (e instanceof FileSystemLoopException) {
              throw HopscoreException.invalid("the link " + path + " is a loop");
            } else if (path.equals(folder) || isData(path)) {
              throw e;
            }
            return FileVisitResult.CONTINUE;
          }
        });
    found.sort(Comparators.lexicographical(Comparator.<Path>naturalOrder()));
    return found;
  }

  /** Writers mark their bookkeeping, such as _SUCCESS and _temporary, with an underscore. */
  private static boolean isData(Path path) {
    String name = String.valueOf(path.getFileName());
    return !name.startsWith(".")
        && !name.endsWith(".crc")
        && (!name.startsWith("_") || name.contains("="));
  }

  /** Whether a file counts, by the log of the table that it is in. Most tables have none. */
  private boolean isCommitted(Path file) throws IOException {
    Path table = tableOf(file);
    checkIsNoDeltaTable(table);
    if (!logs.containsKey(table) && Files.isDirectory(table.resolve(SparkStreamLog.FOLDER))) {
      logs.put(table, new SparkStreamLog(table));
    }
    SparkStreamLog log = logs.get(table);
    return log == null || !Files.exists(file) || log.lists(file);
  }

  /** The nearest folder above a file that is not a partition, which is named key=value. */
  private static Path tableOf(Path file) {
    Path folder = file.toAbsolutePath().normalize();
    do {
      folder = requireNonNull(folder.getParent());
    } while (String.valueOf(folder.getFileName()).contains("=")
        && !Files.isDirectory(folder.resolve(SparkStreamLog.FOLDER)));
    return folder;
  }

  private static void checkIsNoDeltaTable(Path folder) {
    if (Files.exists(folder.resolve("_delta_log")) || Files.exists(folder.resolve(".hoodie"))) {
      throw HopscoreException.invalid(
          folder
              + " is a Delta Lake or Hudi table, whose files also hold deleted rows. Export it first");
    }
  }

  private static HopscoreException failure(Path path, String reason) {
    return Failures.of(path.toString(), HopscoreException.invalid(reason));
  }
}
