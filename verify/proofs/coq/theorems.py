"""Compile the development, and ask Coq whether anything is admitted and what each theorem assumes."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from verify.claims.results import Progress, no_progress
from verify.maths.assumptions import Assumption
from verify.proofs.coq.compiler import FILES, SOURCES, Rejected, compile_file
from verify.proofs.coq.hypotheses import (
    GENERAL_THEOREMS,
    claim_of,
    require_general_as_expected,
    require_only_expected,
)

# The axioms that come with the standard library's real numbers.
STANDARD_AXIOMS = (
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
    "Classical_Prop.classic",
)

_LOAD_EVERY_FILE = f"""
From CCD Require {" ".join(name.removesuffix(".v") for name in FILES)}.
Set Printing Width 100000.
"""
# The tactic prints each hypothesis of a theorem, which is anything of type Prop before an arrow.
_PRINT_HYPOTHESES = """
Ltac print_hypotheses :=
  cbv zeta;
  repeat lazymatch goal with |- forall _ : ?premise, _ =>
    lazymatch type of premise with
    | Prop => idtac premise; let name := fresh "hypothesis" in intro name
    | _ => intro
    end
  end.
"""
# The files of statements, each with the file that defines its words.
_WORDS = {"Theorems": "Definitions", "GeneralTheorems": "Penalties"}
_SEPARATOR = "-- next answer --"


@dataclass(frozen=True)
class Theorem:
    """A theorem that Coq accepted, and that rests on the standard axioms alone."""

    name: str
    statement: str
    hypotheses: tuple[str, ...]

    @property
    def claim(self) -> str:
        return claim_of(self.name)

    @property
    def assumptions(self) -> frozenset[Assumption]:
        return frozenset(name for name in Assumption if self._has_hypothesis(name))

    @property
    def needs_ccm_steps(self) -> bool:
        return self._has_hypothesis("ccm_run")

    def _has_hypothesis(self, name: str) -> bool:
        return any(re.search(rf"\b{name}\b", hypothesis) for hypothesis in self.hypotheses)


class Development(NamedTuple):
    """The theorems of Theorems.v, and those of GeneralTheorems.v. Only the first can prove a claim."""

    paper: list[Theorem]
    general: list[Theorem]


def check_development(timeout: float | None = None, progress: Progress = no_progress) -> Development:
    """The theorems, checked afresh in a temporary folder. Raises `Rejected` on any fault."""
    with TemporaryDirectory(prefix="ccd-verify-coq-") as scratch:
        build(Path(scratch), timeout, progress)
        return audit(Path(scratch), timeout)


def build(folder: Path, timeout: float | None = None, progress: Progress = no_progress) -> None:
    """Copy the development to `folder`, and compile it there."""
    for done, name in enumerate(FILES, start=1):
        shutil.copyfile(SOURCES / name, folder / name)
        compile_file(folder, name, timeout)
        progress(done, len(FILES))


def statements_in(path: Path) -> dict[str, str]:
    """The text of the theorems in a file, by name. It is only for display, and may miss some."""
    pattern = r"^((?:Theorem|Corollary) (\w+).*?\.)\s"
    return {name: text for text, name in re.findall(pattern, path.read_text("utf-8"), re.M | re.S)}


def audit(folder: Path, timeout: float | None = None) -> Development:
    """The theorems, as compiled in `folder`.

    Raises `Rejected` if anything in any file is admitted, or rests on more than the standard axioms, or if
    a theorem has a hypothesis that it should not have.
    """
    types = _everything_defined(folder, timeout)
    stated = sorted(name for name in types if name.partition(".")[0] in _WORDS)
    # The axioms come first. After an import, one of our own could be printed under a standard name.
    questions = [_axioms_question(list(types)), _PRINT_HYPOTHESES, *map(_hypotheses_question, stated)]
    axioms, _, *printed = _ask(folder, questions, timeout)
    if foreign := _foreign(axioms):
        raise Rejected(f"the Coq files admit or assume {', '.join(foreign)}, which Coq has not proved")
    hypotheses = dict(zip(stated, printed, strict=True))
    paper = _theorems_in(folder / "Theorems.v", types, hypotheses)
    general = _theorems_in(folder / "GeneralTheorems.v", types, hypotheses)
    require_only_expected({name: theorem.hypotheses for name, theorem in paper.items()})
    require_general_as_expected({name: theorem.hypotheses for name, theorem in general.items()})
    return Development(list(paper.values()), [general[name] for name in GENERAL_THEOREMS])


def _theorems_in(path: Path, types: dict[str, str], hypotheses: dict[str, str]) -> dict[str, Theorem]:
    """One file's theorems by name, from the types and the hypotheses that Coq printed for all files."""
    written, theorems = statements_in(path), {}
    for full_name, printed in hypotheses.items():
        file, _, name = full_name.partition(".")
        if file == path.stem:
            statement = written.get(name) or f"Theorem {name} : {types[full_name]}."
            theorems[name] = Theorem(name, statement, tuple(filter(None, printed.splitlines())))
    return theorems


def _everything_defined(folder: Path, timeout: float | None) -> dict[str, str]:
    """The type of each theorem, definition and axiom in the files, by a name such as "Theorems.gd_rate".

    Coq makes this list, so nothing escapes the audit by the way in which it is written.
    """
    (printed,) = _ask(folder, ["Print Namespace CCD."], timeout)
    # After a heading, each entry starts a line. The further lines of a long entry are indented.
    heading, *entries = re.split(r"\n(?=\S)", printed.strip())
    if heading.strip() != "CCD:" or not entries:
        raise Rejected(f"Coq's list of theorems could not be read: {printed.strip()[:200]!r}")
    parts = (entry.partition(":") for entry in entries)
    return {name: " ".join(text.split()) for name, _, text in parts}


def _hypotheses_question(name: str) -> str:
    """A word that is not the file's own, such as the other `start`, is printed with a prefix and refused."""
    statement = f"ltac:(let statement := type of @CCD.{name} in exact statement)"
    words = _WORDS[name.partition(".")[0]]
    return f"Section Words. Import {words}. Goal {statement}. print_hypotheses. Abort. End Words."


def _axioms_question(names: list[str]) -> str:
    """Listing axioms is slow, so this asks once, about a term that mentions all the names."""
    uses = "".join(f"let _ := @CCD.{name} in " for name in names)
    return f"Definition everything := {uses}tt. Print Assumptions everything."


def _ask(folder: Path, questions: list[str], timeout: float | None) -> list[str]:
    """What Coq prints for each of these commands."""
    script = "".join(f'Goal True. idtac "{_SEPARATOR}". Abort.\n{question}\n' for question in questions)
    (folder / "Audit.v").write_text(_LOAD_EVERY_FILE + script, encoding="utf-8")
    answers = compile_file(folder, "Audit.v", timeout).split(_SEPARATOR)[1:]
    if len(answers) != len(questions):
        raise Rejected(f"Coq answered {len(answers)} of {len(questions)} questions about the theorems")
    return answers


def _foreign(printed: str) -> list[str]:
    """What `Print Assumptions` listed beyond the standard axioms. Each name starts a line."""
    if "Axioms:" not in printed:
        raise Rejected(f"Coq's list of axioms could not be read: {printed.strip()[:200]!r}")
    listed = re.findall(r"^\S+", printed.replace("Axioms:", ""), re.M)
    return sorted(name for name in listed if name not in STANDARD_AXIOMS)
