"""Proofs for every dimension. The folder `coq` has those for Coq, and most other modules those for Z3.

To trust Z3's verdict, read five files:

- `language.py`: the symbols, the ranges of parameters, and sums.
- `lemmas.py`: facts and lemmas. A fact records its side, and the assumption or lemma that it comes from.
- `facts.py`: the five assumptions, the definitions, and the facts that are taken on trust.
- `goals.py`: the formula that must be proved for each claim.
- `kernel.py`: the obligations of a lemma, and the calls to Z3.

`models.py` only checks that premises do not conflict. Z3 first tries them on f(x) = ½‖x‖² with L = 1 and
λ = 0, and then on any problem in two dimensions.

In tests/proofs, `test_goals.py` and `test_encoding.py` evaluate the goals and the premises on exact runs.
`test_kernel.py` has false lemmas and faulty proofs rejected, and has cvc5 confirm every obligation.
`test_queries.py` checks that a query depends only on its claim, and is far too easy for luck to decide it.
"""
