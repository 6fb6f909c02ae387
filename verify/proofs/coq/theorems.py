"""Compile the development, and ask Coq whether anything is admitted and what each theorem assumes."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.claims.results import Progress, no_progress
from verify.maths.assumptions import Assumption
from verify.proofs.coq.compiler import FILES, SOURCES, Rejected, compile_file
from verify.proofs.coq.hypotheses import claim_of, require_only_expected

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
Import Definitions.
Ltac print_hypotheses :=
  cbv zeta;
  repeat lazymatch goal with |- forall _ : ?premise, _ =>
    lazymatch type of premise with
    | Prop => idtac premise; let name := fresh "hypothesis" in intro name
    | _ => intro
    end
  end.
"""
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


def check_development(timeout: float | None = None, progress: Progress = no_progress) -> list[Theorem]:
    """The theorems of Theorems.v, checked afresh in a temporary folder. Raises `Rejected` on any fault."""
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


def audit(folder: Path, timeout: float | None = None) -> list[Theorem]:
    """The theorems of Theorems.v, as compiled in `folder`.

    Raises `Rejected` if anything in any file is admitted, or rests on more than the standard axioms, or if
    a theorem has a hypothesis that it should not have.
    """
    types = _everything_defined(folder, timeout)
    names = sorted(name.removeprefix("Theorems.") for name in types if name.startswith("Theorems."))
    # The axioms come first. After an import, one of our own could be printed under a standard name.
    questions = [_axioms_question(list(types)), _PRINT_HYPOTHESES, *map(_hypotheses_question, names)]
    axioms, _, *hypotheses = _ask(folder, questions, timeout)
    if foreign := _foreign(axioms):
        raise Rejected(f"the Coq files admit or assume {', '.join(foreign)}, which Coq has not proved")
    assumed = {
        name: tuple(filter(None, text.splitlines())) for name, text in zip(names, hypotheses, strict=True)
    }
    require_only_expected(assumed)
    written = statements_in(folder / "Theorems.v")
    return [
        Theorem(name, written.get(name) or f"Theorem {name} : {types[f'Theorems.{name}']}.", assumed[name])
        for name in names
    ]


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
    statement = f"ltac:(let statement := type of @CCD.Theorems.{name} in exact statement)"
    return f"Goal {statement}. print_hypotheses. Abort."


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
