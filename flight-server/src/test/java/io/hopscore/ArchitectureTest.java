package io.hopscore;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.hopscore");

  @ParameterizedTest
  @CsvSource({
    "org.antlr.., ..sql.syntax.. ..sql.grammar..",
    "org.codehaus.., ..codegen..",
    "org.apache.datasketches.., ..exec.aggregate..",
    "org.hipparchus.., ..series.. ..function..",
    "org.apache.arrow.flight.., ..flight.. ..client..",
    "io.grpc.., ..flight.. ..auth.. ..client..",
    "org.eclipse.jetty.., ..web..",
    "io.micrometer.., ..web..",
    "org.jline.., ..cli..",
    "org.apache.arrow.memory.util.., ..memory..",
    "org.apache.parquet.., ..ingest.file.. ..output..",
    "org.apache.jena.., ..sparql.. ..ingest.rdf..",
    "org.dhatim.fastexcel.., ..ingest.text..",
    "picocli.., ..cli.. ..load.."
  })
  void aLibraryStaysInItsPackages(String library, String packages) {
    noClasses()
        .that()
        .resideOutsideOfPackages(packages.split(" ", -1))
        .should()
        .dependOnClassesThat()
        .resideInAPackage(library)
        .check(PRODUCT);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("io.hopscore.(*)..").should().beFreeOfCycles().check(PRODUCT);
    slices().matching("io.hopscore.ingest.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void plansKnowNothingOfStorage() {
    noClasses()
        .that()
        .resideInAPackage("..plan..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..store..", "..fragment..", "..encoding..")
        .check(PRODUCT);
  }

  @Test
  void noClassIsAGrabBag() {
    noClasses().should().haveNameMatching(".*(Utils?|Helper|Manager)").check(PRODUCT);
  }
}
