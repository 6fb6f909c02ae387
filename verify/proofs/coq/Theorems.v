(* The paper's 31 claims, each as a theorem named after it, and a few more theorems that have a comment each.
   The words are defined in Definitions.v.

   Each theorem holds for every problem P (so for every dimension d), every side s and every starting point
   x0. It assumes only what stands before its arrows, which is often less than the paper assumes.
   The proofs here only point to lemmas in the other files, and a reader may skip them. *)

From CCD Require Import Quadratics FewerAssumptions Existence Lasso.
(* Those files prove their lemmas for any penalty. This comes last, so that each word means the paper's. *)
Import Definitions.

Section Theorems.
Context {P : problem} (s : side) (x0 : point).

(* The iterates of GD and CCD. A theorem about z says [ccm_run x0 z], which makes z a run of CCM. *)
Notation x := (gd x0).
Notation y := (ccd x0).
Variable z : nat -> nat -> point.

(** * Section 2: preliminaries *)

Theorem quadratic_upper_bound : lipschitz ->
  forall p u, f u <= f p + dot (grad p) (diff u p) + L / 2 * squared_distance p u.
Proof. intros; now apply lipschitz_under_parabola. Qed.

Theorem shrinkage_isotone :
  forall t a b, 0 <= t -> a <= b -> soft t a <= soft t b.
Proof. exact soft_isotone. Qed.

(** * Section 3: the algorithms *)

Theorem ccd_one_coordinate :
  forall k c i, i <> c -> y k (S c) i = y k c i.
Proof. intros; now apply put_other. Qed.

Theorem ccm_one_coordinate : ccm_run x0 z ->
  forall k c i, (c < d)%nat -> i <> c -> z k (S c) i = z k c i.
Proof. intros (_ & _ & steps) k c i Hc. destruct (steps k c Hc) as (b & -> & _). apply put_other. Qed.

Theorem gd_descent : lipschitz ->
  forall k, F (x (S k)) <= F (x k).
Proof. as_l1. apply gd_step_descends; auto using l1_feasible, lipschitz_under_parabola. Qed.

Theorem ccd_descent : lipschitz ->
  forall k, (forall c, (c < d)%nat -> F (y k (S c)) <= F (y k c)) /\ F (y (S k) O) <= F (y k O).
Proof. by_l1 (@ccd_descends). Qed.

Theorem ccm_descent : ccm_run x0 z ->
  forall k, (forall c, (c < d)%nat -> F (z k (S c)) <= F (z k c)) /\ F (z (S k) O) <= F (z k O).
Proof. by_l1 (@ccm_descends). Qed.

(* The paper takes a minimiser for u. This rate and the other two hold for every point u. *)
Theorem gd_rate : convexity -> lipschitz ->
  forall u k, (1 <= k)%nat -> F (x k) - F u <= L * squared_distance x0 u / (2 * INR k).
Proof. as_l1. apply gd_rate_under_parabolas; auto using l1_feasible, lipschitz_under_parabola. Qed.

Theorem gd_step_optimal :
  forall k u,
  let bound v := dot (grad (x k)) (diff v (x k)) + L / 2 * squared_distance (x k) v + lam * norm1 v in
  bound (x (S k)) <= bound u.
Proof. intros k u; cbv beta zeta. rewrite !l1_total. apply (gd_step_minimises (G := l1)), l1_feasible. Qed.

Theorem ccd_step_optimal :
  forall k c a,
  let old := y k c c in
  let bound v := grad (y k c) c * (v - old) + L / 2 * ((v - old) * (v - old)) + lam * Rabs v in
  bound (y k (S c) c) <= bound a.
Proof.
  intros k c a; cbv zeta. rewrite l1_ccd, ccd_next, put_same.
  apply (step_minimises_model (G := l1) c), l1_dom.
Qed.

Theorem ccm_closed_form : ccm_run x0 z ->
  forall A b k c, quadratic A b -> (c < d)%nat -> 0 < A c c ->
  z k (S c) c = soft (lam / A c c) (z k c c - (dot (A c) (z k c) + b c) / A c c).
Proof. as_l1. now apply (ccm_on_a_quadratic (G := l1) A b) with (x0 := x0). Qed.

(* The paper takes for granted that CCM is defined. It is, if F has a minimiser: a step can be taken from
   every point, so every partial run can be continued, and there is a whole run from x0. *)
Theorem ccm_steps_exist : convexity -> strictness -> (exists xstar, minimiser xstar) ->
  (forall p c, (c < d)%nat -> exists q, ccm_step p c q) /\ (exists run, ccm_run x0 run).
Proof.
  intros ? ? [xstar attained%l1_minimiser]. setoid_rewrite l1_ccm_step. setoid_rewrite l1_ccm_run.
  split; [apply step_exists | apply run_exists]; eauto.
Qed.

(** * Section 4: the assumptions, and the two sides *)

Theorem quadratic_isotonicity : lipschitz ->
  forall A b, quadratic A b -> (isotonicity <-> off_diagonal_nonpositive A).
Proof. intros; now apply (isotone_by_signs A b). Qed.

Theorem hessian_isotonicity : lipschitz ->
  forall H, hessian H -> (forall p, off_diagonal_nonpositive (H p)) -> isotonicity.
Proof. eauto using isotone_by_hessian. Qed.

Theorem quadratic_strictness :
  forall A b c, quadratic A b -> (c < d)%nat -> (strict_along c <-> 0 < A c c).
Proof. intros; now apply (strict_by_diagonal A b). Qed.

(* The paper's eq:optimality_cond: p minimises F exactly when 0 is in grad p j + lam sgn(p j) for every j. *)
Theorem optimality_condition : convexity ->
  forall p, minimiser p <-> forall j, (j < d)%nat -> exists r, in_sgn r (p j) /\ grad p j + lam * r = 0.
Proof.
  intros. rewrite l1_minimiser, minimiser_is_stationary by assumption.
  split; intros Hall j Hj; now apply (stationary_by_sgn j), Hall.
Qed.

(* Its eq:equivalence: 0 is in b + lam sgn(a) exactly when a threshold step leaves a in place. *)
Theorem threshold_equivalence :
  forall a b tau, 0 < tau ->
  ((exists r, in_sgn r a /\ b + lam * r = 0) <-> a = soft (lam / tau) (a - b / tau)).
Proof. intros. rewrite (stationary_by_sgn O). symmetry. now apply (fixed_is_stationary (G := l1) O). Qed.

Theorem fixed_point_optimality : convexity ->
  forall p, on_side Super p /\ on_side Sub p <-> minimiser p.
Proof. intros. rewrite !l1_on_side, l1_minimiser. now apply both_sides_minimise. Qed.

Theorem scale_invariance :
  forall p tau, 0 < tau -> (on_side s p <-> below s (fun i => soft (lam / tau) (p i - grad p i / tau)) p).
Proof. intros. rewrite l1_on_side. now apply (on_side_at_any_scale (G := l1)), l1_feasible. Qed.

Theorem step_monotonicity : start s x0 ->
  forall tau sigma, 0 < tau <= sigma ->
  below s (fun i => step tau (x0 i) (grad x0 i)) (fun i => step sigma (x0 i) (grad x0 i)).
Proof.
  as_l1. intros i Hi. apply (longer_step_goes_further (G := l1) i); [apply on_side_by_slopes|]; assumption.
Qed.

(** * Sections 4.1 to 4.5: the order of the iterates *)

Theorem gd_monotone : isotonicity -> start s x0 ->
  forall k, below s (x (S k)) (x k).
Proof. by_l1 (@gd_falls). Qed.

Theorem gd_invariant : isotonicity -> start s x0 ->
  forall k, on_side s (x k).
Proof. by_l1 (@gd_on_side). Qed.

Theorem ccd_monotone : isotonicity -> start s x0 ->
  forall k, (forall c, (c < d)%nat -> below s (y k (S c)) (y k c)) /\ below s (y (S k) O) (y k O).
Proof. split; [by_l1 (@ccd_step_falls) | by_l1 (@ccd_sweep_falls)]. Qed.

Theorem ccd_invariant : isotonicity -> start s x0 ->
  forall k j, (j <= d)%nat -> on_side s (y k j).
Proof. by_l1 (@ccd_on_side). Qed.

Theorem ccd_gd_order : isotonicity -> start s x0 ->
  forall k, below s (y k O) (x k).
Proof. by_l1 (@ccd_below_gd). Qed.

Theorem ccm_update : lipschitz -> strictness -> ccm_run x0 z ->
  forall k c, (c < d)%nat -> z k (S c) c <> z k c c ->
  let tau := (grad (z k (S c)) c - grad (z k c) c) / (z k (S c) c - z k c c) in
  0 < tau <= L /\ z k (S c) c = soft (lam / tau) (z k c c - grad (z k c) c / tau).
Proof.
  intros ? ? run%l1_ccm_run k c Hc. destruct (ccm_next (G := l1) x0 z k c run Hc) as (b & -> & ?).
  rewrite put_same. now apply (ccm_step_by_secant (G := l1)).
Qed.

Theorem ccm_monotone : isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall k, (forall c, (c < d)%nat -> below s (z k (S c)) (z k c)) /\ below s (z (S k) O) (z k O).
Proof. split; [by_l1 (@ccm_step_falls P l1) | by_l1 (@ccm_sweep_falls P l1)]. Qed.

Theorem ccm_invariant : isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall k j, (j <= d)%nat -> on_side s (z k j).
Proof. by_l1 (@ccm_on_side). Qed.

(* The same claim again, with convexity in place of strictness. *)
Theorem ccm_invariant_without_strictness : convexity -> isotonicity -> start s x0 -> ccm_run x0 z ->
  forall k j, (j <= d)%nat -> on_side s (z k j).
Proof. by_l1 (@ccm_on_side_with_ties). Qed.

Theorem ccm_ccd_order : isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall k j, (j <= d)%nat -> below s (z k j) (y k j).
Proof. by_l1 (@ccm_below_ccd). Qed.

(** * Section 5: values and rates *)

Theorem value_order : convexity -> start s x0 ->
  forall u, below s x0 u -> F x0 <= F u.
Proof. by_l1 (@value_follows_order). Qed.

Theorem ccd_gd_value : isotonicity -> start s x0 ->
  forall k, F (y k O) <= F (x k).
Proof. by_l1 (@ccd_value_below_gd). Qed.

Theorem ccm_ccd_value : isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall k j, (j <= d)%nat -> F (z k j) <= F (y k j).
Proof. by_l1 (@ccm_value_below_ccd). Qed.

Theorem ccd_rate : convexity -> isotonicity -> start s x0 ->
  forall u k, (1 <= k)%nat -> F (y k O) - F u <= L * squared_distance x0 u / (2 * INR k).
Proof. by_l1 (@method_rate). now apply ccd_safe_and_full. Qed.

Theorem ccm_rate : convexity -> isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall u k, (1 <= k)%nat -> F (z k O) - F u <= L * squared_distance x0 u / (2 * INR k).
Proof. by_l1 (@method_rate). now apply ccm_safe_and_full. Qed.

(* The paper's main theorem, as it is printed there. It joins the claims above in one chain. *)
Corollary main_theorem : convexity -> isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall xstar k, minimiser xstar -> (1 <= k)%nat ->
  F (z k O) <= F (y k O) /\
  F (y k O) <= F (x k) /\
  F (x k) <= F xstar + L * squared_distance x0 xstar / (2 * INR k).
Proof.
  intros ? ? ? ? ? xstar k _ Hk.
  assert (F (x k) - F xstar <= L * squared_distance x0 xstar / (2 * INR k)) by by_l1 (@gd_rate_from_side).
  repeat split; auto using ccm_ccd_value, ccd_gd_value with arith. lra.
Qed.

End Theorems.
