package io.hopscore.codegen;

import io.hopscore.chunk.ChunkReader;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.DecimalUnits;
import io.hopscore.dictionary.ExtendedNumbers;
import io.hopscore.dictionary.ExtendedTexts;
import io.hopscore.dictionary.PrefixedTexts;
import io.hopscore.dictionary.RangeDictionary;
import io.hopscore.dictionary.SortedDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.dictionary.Translation;
import io.hopscore.encoding.BitPackedReader;
import io.hopscore.encoding.BitmapReader;
import io.hopscore.encoding.BlockPackedReader;
import io.hopscore.encoding.GapCodedReader;
import io.hopscore.encoding.HuffmanReader;
import io.hopscore.encoding.IdReader;
import io.hopscore.encoding.PlainReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.KeyReader;
import io.hopscore.fragment.Offsets;
import io.hopscore.plan.function.Functions;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Degrees;
import io.hopscore.runtime.EdgeList;
import io.hopscore.runtime.IdGroups;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.UniqueRows;
import io.hopscore.runtime.ValueGroups;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The parts of a kernel's class while they are being written, and the names in use. */
final class KernelClass {
  private static final String TEMPLATE =
      """
      public final class %1$s extends Kernel {
      %2$s
        public %1$s(Bindings in) {
          super(in);
      %3$s  }

        protected void attach() {
      %4$s  }

        public void run(int segment, int from, int to) {
      %5$s%6$s  }
      }
      """;
  private static final Pattern CLASS_NAME = Pattern.compile("\\b[A-Z]\\w+");
  private static final Map<String, String> IMPORTS =
      Stream.concat(
              Functions.CLASSES.stream(),
              Stream.of(
                  Type.class,
                  DoubleKeys.class,
                  RangeDictionary.class,
                  SortedDictionary.class,
                  TextDictionary.class,
                  ExtendedNumbers.class,
                  ExtendedTexts.class,
                  PrefixedTexts.class,
                  Deletions.class,
                  DecimalUnits.class,
                  UniqueRows.class,
                  Translation.class,
                  IdReader.class,
                  PlainReader.class,
                  BitPackedReader.class,
                  BlockPackedReader.class,
                  BitmapReader.class,
                  GapCodedReader.class,
                  HuffmanReader.class,
                  KeyReader.class,
                  ChunkReader.class,
                  Offsets.class,
                  Kernel.class,
                  Bindings.class,
                  Batch.class,
                  EdgeList.class,
                  Degrees.class,
                  IdGroups.class,
                  ValueGroups.class,
                  NestedKeys.class,
                  IntOpenHashSet.class,
                  LongOpenHashSet.class,
                  Objects.class,
                  BiPredicate.class,
                  Set.class))
          .collect(
              Collectors.toMap(Class::getSimpleName, type -> "import " + type.getName() + ";\n"));
  private static final int LONGEST_NAME = 40;

  /** Statements at the top of {@code run}, before its loops. */
  final JavaSource prologue = new JavaSource(2);

  final JavaSource body = new JavaSource(2);

  private final JavaSource fields = new JavaSource(1);
  private final JavaSource constructor = new JavaSource(2);
  private final JavaSource attach = new JavaSource(2);
  private final Set<String> names = new HashSet<>();
  private final Map<String, String> constants = new HashMap<>();

  /** A fresh Java name. It has a digit or an underscore, so it is no keyword or inherited field. */
  String name(String wanted) {
    String plain = wanted.replaceAll("[^A-Za-z0-9_]", "_").replaceFirst("^(?=\\d)", "_");
    plain = plain.substring(0, Math.min(LONGEST_NAME, plain.length()));
    String name = plain.matches("[a-z].*[0-9_].*") ? plain : plain + "0";
    for (int i = 1; !names.add(name); i++) {
      name = plain + (Character.isDigit(plain.charAt(plain.length() - 1)) ? "_" : "") + i;
    }
    return name;
  }

  /** A final field. Asking again for the same value gives the same field. */
  String constant(String type, String wanted, String value) {
    String known = constants.get(value);
    if (known == null) {
      known = field(type, wanted, value);
      constants.put(value, known);
    }
    return known;
  }

  /** A final field of its own. */
  String field(String type, String wanted, String value) {
    String name = name(wanted);
    fields.line("private final %s %s;", type, name);
    constructor.line("%s = %s;", name, value);
    return name;
  }

  /** A field that holds one of the output's arrays. */
  String outputArray(String type, String wanted, String value) {
    String name = name(wanted);
    fields.line("private %s[] %s;", type, name);
    attach.line("%s = %s;", name, value);
    return name;
  }

  /** A variable of the prologue. Asking again for the same value gives the same variable. */
  String hoisted(String type, String wanted, String value) {
    return constants.computeIfAbsent(value, key -> local(prologue, type, wanted, value));
  }

  /** Declares a local variable. */
  String local(JavaSource where, String type, String wanted, String value) {
    String name = name(wanted);
    where.line("%s %s = %s;", type, name, value);
    return name;
  }

  String render(String className) {
    String code = TEMPLATE.formatted(className, fields, constructor, attach, prologue, body);
    // Janino would search every package of an import on demand for every name, which is slow.
    Set<String> imports = new TreeSet<>();
    for (Matcher word = CLASS_NAME.matcher(code); word.find(); ) {
      Optional.ofNullable(IMPORTS.get(word.group())).ifPresent(imports::add);
    }
    return String.join("", imports) + "\n" + code;
  }
}
