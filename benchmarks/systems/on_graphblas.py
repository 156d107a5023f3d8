"""SuiteSparse:GraphBLAS through python-graphblas, with a matrix stored for each direction."""

from __future__ import annotations

import graphblas as gb
import numpy as np
import pyarrow.parquet as pq

from systems import Scores, Setup, Source, System, best


class Loaded(System):
    def __init__(self, setup: Setup) -> None:
        gb.ss.config["nthreads"] = setup.threads
        doc, dt, da = (pq.read_table(setup.tables / f"{n}.parquet") for n in ("doc", "dt", "da"))
        self.year = doc["year"].to_numpy()
        self.recency = gb.Vector.from_dense(1 / (2017 - self.year))
        doc_ids, terms, weights = (np.asarray(column) for column in dt.columns)
        self.weights = gb.Matrix.from_coo(doc_ids, terms, weights, nrows=len(doc))
        self.weights_by_term = self.weights.T.new()
        self.authors = gb.Matrix.from_coo(*map(np.asarray, da.columns), 1, nrows=len(doc))
        self.docs_by_author = self.authors.T.new()

    def scores(self, query: str, source: Source, top: bool) -> Scores:
        ids, scores = self._all(query, source).new().to_coo(sort=False)
        if query == "FSD":
            scores = scores / (np.abs(self.year[ids] - self.year[source["doc"]]) + 1)
        return best(ids, scores) if top else (ids, scores)

    def _all(self, query: str, source: Source) -> gb.Vector:
        if query in ("SD", "FSD"):
            semiring = gb.semiring.plus_pair if query == "SD" else gb.semiring.plus_times
            return self.weights[source["doc"], :].new().vxm(self.weights_by_term, semiring)
        if query == "AS":
            terms = self.docs_by_author[source["author"], :].new().vxm(self.weights).new()
            docs = terms.vxm(self.weights_by_term).new().ewise_mult(self.recency).new()
            return docs.vxm(self.authors, gb.semiring.plus_first)
        first, second = (self.weights_by_term[source[term], :].new() for term in ("t1", "t2"))
        both = first.ewise_mult(second, gb.binary.pair).new()
        return both.vxm(self.authors if query == "AD" else self.weights, gb.semiring.plus_second)

    def stored_bytes(self) -> int:
        held = (self.weights, self.weights_by_term, self.authors, self.docs_by_author, self.recency)
        return sum(each.ss.nbytes for each in held)
