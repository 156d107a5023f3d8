/**
 * Answers SPARQL. {@link AlgebraTranslation} makes a plan of what the engine can run, and {@link
 * SparqlRun} has Jena do the rest.
 */
package io.hopscore.sparql;
