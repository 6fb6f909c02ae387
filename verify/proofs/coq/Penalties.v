(* The definitions for GeneralTheorems.v, which goes beyond the paper: any separable penalty, and any order
   of the coordinates. Read Definitions.v first.

   d, f, L and the assumptions about f are those of Definitions.v, and its lam plays no part. F, the sides and
   the methods are defined again, under the same names, with the proximal map for the soft threshold. *)

From CCD Require Export Definitions.

(** * The penalty: g 0 (x 0) + ... + g (d - 1) (x (d - 1)) *)

(* The function that is h on the set D, and infinite elsewhere, is proper, convex and closed: it is finite
   somewhere, it lies on or below each of its chords, and each of its sublevel sets is closed. *)
Definition closed_convex (D : R -> Prop) (h : R -> R) : Prop :=
  (exists a, D a) /\
  (forall a b t, D a -> D b -> 0 < t < 1 ->
    D (a + t * (b - a)) /\ h (a + t * (b - a)) <= (1 - t) * h a + t * h b) /\
  (forall level, closed_set (fun a => D a /\ h a <= level)).

(* b minimises h over D. *)
Definition least (D : R -> Prop) (h : R -> R) (b : R) : Prop := D b /\ forall a, D a -> h b <= h a.

(* [map t] is the proximal map of t h. *)
Definition proximal_map (D : R -> Prop) (h : R -> R) (map : R -> R -> R) : Prop :=
  forall t v, 0 < t -> least D (fun a => t * h a + (a - v) * (a - v) / 2) (map t v).

(* [g j] is finite on [dom j], and infinite elsewhere.
   Such a function always has a proximal map: see [any_closed_convex_penalty]. *)
Class penalty := {
  dom : nat -> R -> Prop;
  g : nat -> R -> R;
  prox : nat -> R -> R -> R;
  g_is_closed_convex : forall j, closed_convex (dom j) (g j);
  prox_is_proximal : forall j, proximal_map (dom j) (g j) (prox j)
}.

(* Bounds on one entry. [None] is no bound. *)
Definition within (low high : option R) (a : R) : Prop :=
  match low with Some l => l <= a | None => True end /\ match high with Some h => a <= h | None => True end.
Definition clip (low high : option R) (a : R) : R :=
  let raised := match low with Some l => Rmax l a | None => a end in
  match high with Some h => Rmin h raised | None => raised end.

(* Sweep k has [moves k] moves, and move j of it changes the coordinate [pick k j]. *)
Record schedule := { moves : nat -> nat; pick : nat -> nat -> nat }.

Section Penalties.
Context {P : problem} {G : penalty}.

(* F stands for the objective at feasible points only. At any other, the objective is infinite. *)
Definition feasible (p : point) : Prop := forall j, (j < d)%nat -> dom j (p j).
Definition total_penalty (p : point) : R := sum d (fun j => g j (p j)).
Definition F (p : point) : R := f p + total_penalty p.
Definition minimiser (p : point) : Prop := feasible p /\ forall u, feasible u -> F p <= F u.

(* The new value of entry j, which is a and has the partial derivative r, after a step of length 1/tau. *)
Definition step (j : nat) (tau a r : R) : R := prox j (/ tau) (a - r / tau).

(* A supersolution or a subsolution is feasible, and so the start is too. *)
Definition on_side (s : side) (p : point) : Prop :=
  feasible p /\ below s (fun j => step j 1 (p j) (grad p j)) p.
Definition start (s : side) (x0 : point) : Prop := on_side s x0.

(** * The three methods *)

Definition gd_step (p : point) : point := fun j => step j L (p j) (grad p j).
Fixpoint gd (x0 : point) (k : nat) : point :=
  match k with O => x0 | S m => gd_step (gd x0 m) end.

Definition ccd_step (p : point) (c : nat) : point := put p c (step c L (p c) (grad p c)).
Fixpoint ccd_steps (p : point) (j : nat) : point :=
  match j with O => p | S c => ccd_step (ccd_steps p c) c end.
Fixpoint ccd_sweeps (x0 : point) (k : nat) : point :=
  match k with O => x0 | S m => ccd_steps (ccd_sweeps x0 m) d end.
Definition ccd (x0 : point) (k j : nat) : point := ccd_steps (ccd_sweeps x0 k) j.

Definition ccm_step (p : point) (c : nat) (q : point) : Prop :=
  exists b, q = put p c b /\ least (dom c) (fun a => F (put p c a)) b.
Definition ccm_run (x0 : point) (z : nat -> nat -> point) : Prop :=
  z O O = x0 /\
  (forall k, z (S k) O = z k d) /\
  (forall k c, (c < d)%nat -> ccm_step (z k c) c (z k (S c))).

(** * Any order of the coordinates *)

(* [w k j] is the point after k sweeps from x0 and j more moves, and each move is one that [move] allows. *)
Definition run_of (move : point -> nat -> point -> Prop) (o : schedule) x0 (w : nat -> nat -> point) : Prop :=
  w O O = x0 /\
  (forall k, w (S k) O = w k (moves o k)) /\
  (forall k j, (j < moves o k)%nat -> (pick o k j < d)%nat /\ move (w k j) (pick o k j) (w k (S j))).

(* From a supersolution, a move from p to q along c is safe if T(q)_c <= q_c <= p_c, where T is GD's step.
   So it goes down, and does not pass the coordinate's minimisers. It is full if q_c <= T(p)_c as well. *)
Definition safe (s : side) (p : point) (c : nat) (q : point) : Prop :=
  exists b, q = put p c b /\ le_from s (gd_step q c) b /\ le_from s b (p c).
Definition full (s : side) (p : point) (c : nat) (q : point) : Prop := le_from s (q c) (gd_step p c).

(* Every move is safe, and each coordinate has a full move in each sweep. *)
Definition safe_and_full (s : side) (o : schedule) (x0 : point) (w : nat -> nat -> point) : Prop :=
  run_of (safe s) o x0 w /\
  forall k c, (c < d)%nat -> exists j, (j < moves o k)%nat /\ pick o k j = c /\ full s (w k j) c (w k (S j)).

(* Each sweep picks every coordinate at least once, as a fresh shuffle in each sweep does. *)
Definition covers (o : schedule) : Prop :=
  forall k c, (c < d)%nat -> exists j, (j < moves o k)%nat /\ pick o k j = c.

(* CCD's move, and the move that has its own step length 1 / Lc c for each coordinate c. *)
Definition ccd_move (p : point) (c : nat) (q : point) : Prop := q = ccd_step p c.
Definition own_step_move (Lc : nat -> R) (p : point) (c : nat) (q : point) : Prop :=
  q = put p c (step c (Lc c) (p c) (grad p c)).

(* 0 < Lc c <= L, and partial derivative c rises at a rate of at most Lc c along its own coordinate. *)
Definition curvature_bounds (Lc : nat -> R) : Prop :=
  forall c, (c < d)%nat -> 0 < Lc c <= L /\
  forall p a, (grad (put p c a) c - grad p c) * (a - p c) <= Lc c * ((a - p c) * (a - p c)).

End Penalties.
