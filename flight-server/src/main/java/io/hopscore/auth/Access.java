package io.hopscore.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.hash.Hashing;
import io.hopscore.api.HopscoreException;
import io.hopscore.engine.User;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Who may call a server, by the tokens of a file. Only their hashes are kept. */
public final class Access {
  /** Lets everyone do everything. */
  public static final Access OPEN = new Access(List.of(), true);

  /** Lets nobody in, until tokens are added. */
  public static final Access CLOSED = new Access(List.of(), false);

  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_BYTES = 24;
  private static final Pattern TOKEN = Pattern.compile("[!-~]+");
  private static final Pattern HEADER = Pattern.compile("(?i)(Bearer|Basic) +(\\S+) *");

  private record Entry(byte[] hash, User user) {}

  private final List<Entry> entries;
  private final boolean isOpen;

  private Access(List<Entry> entries, boolean isOpen) {
    this.entries = entries;
    this.isOpen = isOpen;
  }

  /** A secret that nobody can guess. */
  public static String newToken() {
    byte[] bytes = new byte[TOKEN_BYTES];
    RANDOM.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  /** This access, and one more token. */
  public Access with(String token, User user) {
    List<Entry> more = new ArrayList<>(entries);
    more.add(new Entry(hash(token), user));
    return new Access(more, isOpen);
  }

  /**
   * Each line is {@code TOKEN [read-only|read-write [NAME]]}, a comment after {@code #}, or blank.
   */
  public static Access read(Path file) {
    List<Entry> entries = new ArrayList<>();
    lines(file)
        .forEach(
            (line, words) -> {
              String role = words.size() > 1 ? words.get(1) : "read-write";
              byte[] hash = hash(words.get(0));
              // The words are not quoted, since any of them may be a token.
              if (words.size() > 3 || !Set.of("read-only", "read-write").contains(role)) {
                throw mistake(
                    file, line, "must be a token, then read-only or read-write, then a name");
              } else if (entries.stream().anyMatch(entry -> Arrays.equals(entry.hash, hash))) {
                throw mistake(file, line, "repeats a token");
              }
              String name = words.size() > 2 ? words.get(2) : "token-" + line;
              entries.add(new Entry(hash, new User(name, role.equals("read-write"))));
            });
    return new Access(entries, false);
  }

  /** What a client sends, if it is given such a file. */
  public static String firstToken(Path file) {
    return lines(file).values().iterator().next().get(0);
  }

  /**
   * The token in an {@code authorization} header: a Bearer's, or the password of any Basic user.
   */
  public static Optional<String> token(@Nullable String header) {
    Matcher parts = HEADER.matcher(Strings.nullToEmpty(header));
    if (!parts.matches()) {
      return Optional.empty();
    } else if (parts.group(1).equalsIgnoreCase("Bearer")) {
      return Optional.of(parts.group(2));
    }
    try {
      String pair = new String(Base64.getDecoder().decode(parts.group(2)), UTF_8);
      return Optional.of(pair.substring(pair.indexOf(':') + 1)).filter(TOKEN.asMatchPredicate());
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  public boolean isOpen() {
    return isOpen;
  }

  /**
   * Whose an {@code authorization} header is. The time that this takes tells nothing of a token.
   */
  public User authenticate(@Nullable String header) {
    if (isOpen()) {
      return User.OWNER;
    }
    Optional<String> token = token(header);
    byte[] hash = hash(token.orElse(""));
    User found = null;
    for (Entry entry : entries) {
      found = MessageDigest.isEqual(entry.hash, hash) ? entry.user : found;
    }
    if (found == null) {
      throw new HopscoreException(
          HopscoreException.Code.UNAUTHENTICATED,
          token.isPresent()
              ? "The server does not know this token."
              : "The server needs a token. Send it as 'authorization: Bearer TOKEN', or as a Basic password.");
    }
    return found;
  }

  /** The words of each line that has any, by its number. */
  private static Map<Integer, List<String>> lines(Path file) {
    List<String> all;
    try {
      all =
          new String(Files.readAllBytes(file), UTF_8).replaceFirst("^\uFEFF", "").lines().toList();
    } catch (IOException e) {
      throw HopscoreException.io("read the token file " + file, e);
    }
    Map<Integer, List<String>> lines = new LinkedHashMap<>();
    for (int line = 1; line <= all.size(); line++) {
      List<String> words =
          Splitter.onPattern("\\s+")
              .omitEmptyStrings()
              .splitToStream(all.get(line - 1))
              .takeWhile(word -> !word.startsWith("#"))
              .toList();
      if (!words.isEmpty() && !TOKEN.matcher(words.get(0)).matches()) {
        throw mistake(file, line, "has a token that is not printable ASCII");
      } else if (!words.isEmpty()) {
        lines.put(line, words);
      }
    }
    if (lines.isEmpty()) {
      throw HopscoreException.invalid("The token file " + file + " has no token.");
    }
    return lines;
  }

  private static byte[] hash(String token) {
    return Hashing.sha256().hashString(token, UTF_8).asBytes();
  }

  private static HopscoreException mistake(Path file, int line, String problem) {
    return HopscoreException.invalid("Line " + line + " of " + file + " " + problem + ".");
  }
}
