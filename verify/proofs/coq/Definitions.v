(* The definitions of Saha and Tewari's "On the Finite Time Convergence of Cyclic Coordinate Descent Methods".

   To check that the right thing is proved, read this file and Theorems.v. Coq checks all the others.
   Coordinates count from 0 here, and from 1 in the paper. [S k] is k + 1. *)

From Coq Require Export Reals.
Open Scope R_scope.

(** * Points *)

(* A point of R^d is a sequence of reals, of which only the first d are looked at. *)
Definition point := nat -> R.
Definition matrix := nat -> nat -> R.

(* t 0 + ... + t (n - 1) *)
Fixpoint sum (n : nat) (t : nat -> R) : R :=
  match n with O => 0 | S m => sum m t + t m end.

(* The points q - p and p + t v, and the point p with its entry c replaced by a. *)
Definition diff (q p : point) : point := fun i => q i - p i.
Definition line (p v : point) (t : R) : point := fun i => p i + t * v i.
Definition put (p : point) (c : nat) (a : R) : point := fun i => if Nat.eq_dec i c then a else p i.

(* The soft threshold, which the paper writes as S_t(a). *)
Definition soft (t a : R) : R :=
  if Rlt_dec t a then a - t else if Rlt_dec a (- t) then a + t else 0.

(* r is in the paper's set sgn(a), which is {1} if a > 0, {-1} if a < 0, and [-1, 1] if a = 0. *)
Definition in_sgn (r a : R) : Prop := (0 < a /\ r = 1) \/ (a < 0 /\ r = -1) \/ (a = 0 /\ -1 <= r <= 1).

(** * The problem: minimise f(x) + lam |x|_1 over R^d, with steps of length 1/L *)

(* Every theorem is about any such problem. The last field says that [grad] is the gradient of f:
   the derivative of f at p along v is the inner product of [grad p] and v. *)
Class problem := {
  d : nat;
  f : point -> R;
  grad : point -> point;
  lam : R;
  L : R;
  lam_nonnegative : 0 <= lam;
  L_positive : 0 < L;
  grad_is_gradient : forall p v,
    derivable_pt_lim (fun t => f (line p v t)) 0 (sum d (fun i => grad p i * v i))
}.

(* The paper proves each order from a supersolution, and its mirror image from a subsolution.
   To state both at once, [le_from s a b] is a <= b in the first case and a >= b in the second. *)
Inductive side := Super | Sub.
Definition le_from (s : side) (a b : R) : Prop :=
  match s with Super => a <= b | Sub => b <= a end.

Section Definitions.
Context {P : problem}.

Definition dot (p q : point) : R := sum d (fun i => p i * q i).
Definition norm1 (p : point) : R := sum d (fun i => Rabs (p i)).
Definition squared_distance (p q : point) : R := dot (diff q p) (diff q p).
Definition distance (p q : point) : R := sqrt (squared_distance p q).
Definition below (s : side) (p q : point) : Prop := forall i, (i < d)%nat -> le_from s (p i) (q i).

Definition F (p : point) : R := f p + lam * norm1 p.
Definition minimiser (p : point) : Prop := forall u, F p <= F u.

(* The new value of an entry a, whose partial derivative is g, after a step of length 1/tau. *)
Definition step (tau a g : R) : R := soft (lam / tau) (a - g / tau).

(* p is a supersolution if p >= S_lam(p - grad p), and a subsolution if p <= S_lam(p - grad p). *)
Definition on_side (s : side) (p : point) : Prop := below s (fun i => soft lam (p i - grad p i)) p.

(** * The three methods, from the starting point x0 *)

(* Gradient descent. [gd x0 k] is the paper's x(k). *)
Definition gd_step (p : point) : point := fun i => step L (p i) (grad p i).
Fixpoint gd (x0 : point) (k : nat) : point :=
  match k with O => x0 | S m => gd_step (gd x0 m) end.

(* Cyclic coordinate descent. [ccd x0 k j] is the paper's y(k,j): the point after k sweeps and j more
   steps. So [ccd x0 k 0] is y(k). *)
Definition ccd_step (p : point) (c : nat) : point := put p c (step L (p c) (grad p c)).
Fixpoint ccd_steps (p : point) (j : nat) : point :=
  match j with O => p | S c => ccd_step (ccd_steps p c) c end.
Fixpoint ccd_sweeps (x0 : point) (k : nat) : point :=
  match k with O => x0 | S m => ccd_steps (ccd_sweeps x0 m) d end.
Definition ccd (x0 : point) (k j : nat) : point := ccd_steps (ccd_sweeps x0 k) j.

(* Cyclic coordinate minimisation. F may have many minimisers along a coordinate, or none. So the theorems
   are about any sequence z in which each step goes to a minimiser. [z k j] is the paper's z(k,j). *)
Definition ccm_step (p : point) (c : nat) (q : point) : Prop :=
  exists b, q = put p c b /\ forall a, F (put p c b) <= F (put p c a).
Definition ccm_run (x0 : point) (z : nat -> nat -> point) : Prop :=
  z O O = x0 /\
  (forall k, z (S k) O = z k d) /\
  (forall k c, (c < d)%nat -> ccm_step (z k c) c (z k (S c))).

(** * The five assumptions *)

(* f lies on or below each of its chords. *)
Definition convexity : Prop :=
  forall p q t, 0 < t < 1 -> f (line p (diff q p) t) <= (1 - t) * f p + t * f q.

Definition lipschitz : Prop :=
  forall p q, distance (grad p) (grad q) <= L * distance p q.

(* The map x - grad x / L preserves the order of points, entry by entry. *)
Definition isotonicity : Prop :=
  forall p q : point, (forall i, (i < d)%nat -> p i <= q i) ->
  forall i, (i < d)%nat -> p i - grad p i / L <= q i - grad q i / L.

Definition start (s : side) (x0 : point) : Prop := on_side s x0.

(* Along each coordinate, f lies strictly below each of its chords. *)
Definition strict_along (c : nat) : Prop :=
  forall p a b t, a <> b -> 0 < t < 1 ->
  f (put p c (a + t * (b - a))) < (1 - t) * f (put p c a) + t * f (put p c b).
Definition strictness : Prop := forall c, (c < d)%nat -> strict_along c.

(** * Quadratics and Hessians *)

(* f(x) = x'Ax/2 + b'x, for a symmetric A. *)
Definition quadratic (A : matrix) (b : point) : Prop :=
  (forall i j, (i < d)%nat -> (j < d)%nat -> A i j = A j i) /\
  (forall p, f p = dot (fun i => dot (A i) p) p / 2 + dot b p).

(* Row c of [H p] is the gradient at p of the partial derivative c. *)
Definition hessian (H : point -> matrix) : Prop :=
  forall p v c, (c < d)%nat -> derivable_pt_lim (fun t => grad (line p v t) c) 0 (dot (H p c) v).

Definition off_diagonal_nonpositive (A : matrix) : Prop :=
  forall i j, (i < d)%nat -> (j < d)%nat -> i <> j -> A i j <= 0.

End Definitions.
