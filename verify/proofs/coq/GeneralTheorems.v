(* Beyond the paper: its theorems for any separable penalty, and for any order of the coordinates.
   The words are defined in Penalties.v, and those that it leaves out in Definitions.v.

   Each theorem holds for every problem P, every penalty G, every side s and every starting point x0, and
   assumes only what stands before its arrows. A point on a side is feasible, so F is finite there.
   The proofs here only point to lemmas in the other files, and a reader may skip them. *)

From CCD Require Import FewerAssumptions Existence Lasso.
Import Penalties.

(** * The penalties *)

(* Any closed convex functions make a penalty, since each has a proximal map. *)
Theorem any_closed_convex_penalty D h : (forall j, closed_convex (D j) (h j)) ->
  exists G : penalty, dom = D /\ g = h.
Proof.
  intros proper. pose (found j := proximal_map_exists _ _ (proper j)).
  now exists (Build_penalty D h _ proper (fun j => proj2_sig (found j))).
Qed.

(* So does a weighted l1 norm with bounds. Its proximal map is the soft threshold, clipped to the bounds. *)
Theorem weighted_l1_with_bounds weight low high :
  (forall j, 0 <= weight j) -> (forall j, exists a, within (low j) (high j) a) ->
  exists G : penalty, forall j,
  dom j = within (low j) (high j) /\
  g j = (fun a => weight j * Rabs a) /\
  prox j = (fun t v => clip (low j) (high j) (soft (weight j * t) v)).
Proof. intros nonnegative not_crossed. now exists (weighted weight low high nonnegative not_crossed). Qed.

Section Theorems.
Context {P : problem} {G : penalty} (s : side) (x0 : point).

Notation x := (gd x0).
Notation y := (ccd x0).
Variable z : nat -> nat -> point.

(** * The three methods, for any penalty *)

Theorem general_ccd_order : isotonicity -> start s x0 ->
  forall k, on_side s (x k) /\ on_side s (y k O) /\ below s (y k O) (x k) /\ F (y k O) <= F (x k).
Proof.
  intros. split; [now apply gd_on_side|]. split; [apply ccd_on_side; auto with arith|].
  split; [now apply ccd_below_gd | now apply (ccd_value_below_gd s)].
Qed.

Theorem general_ccm_order : isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall k, on_side s (z k O) /\ below s (z k O) (y k O) /\ F (z k O) <= F (y k O).
Proof.
  intros. split; [apply (ccm_on_side s x0) | split; [apply ccm_below_ccd | apply (ccm_value_below_ccd s)]];
    auto with arith.
Qed.

Theorem general_main_theorem : convexity -> isotonicity -> start s x0 -> strictness -> ccm_run x0 z ->
  forall u k, feasible u -> (1 <= k)%nat ->
  F (z k O) <= F (y k O) /\
  F (y k O) <= F (x k) /\
  F (x k) <= F u + L * squared_distance x0 u / (2 * INR k).
Proof.
  intros convex isotone starts ? ? u k Hu Hk.
  pose proof (gd_rate_from_side s convex x0 isotone starts u k Hu Hk).
  repeat split; [now apply general_ccm_order | now apply general_ccd_order | lra].
Qed.

Theorem general_ccm_steps_exist : convexity -> strictness -> (exists xstar, minimiser xstar) ->
  (forall p c, (c < d)%nat -> exists q, ccm_step p c q) /\ (exists run, ccm_run x0 run).
Proof. split; [now apply step_exists | now apply run_exists]. Qed.

(** * Any order of the coordinates *)

Variables (o : schedule) (w : nat -> nat -> point).

Theorem any_order_ahead_of_gd : isotonicity -> start s x0 -> safe_and_full s o x0 w ->
  forall k, on_side s (w k O) /\ below s (w k O) (x k).
Proof. split; [apply (method_on_side s) with o x0 | apply method_below_gd with o]; auto with arith. Qed.

Theorem any_order_rate : convexity -> isotonicity -> start s x0 -> safe_and_full s o x0 w ->
  forall u k, feasible u -> (1 <= k)%nat ->
  F (w k O) <= F (x k) /\ F (w k O) <= F u + L * squared_distance x0 u / (2 * INR k).
Proof.
  intros convex isotone starts method u k Hu Hk.
  pose proof (method_rate s convex x0 isotone starts o w method u k Hu Hk).
  split; [now apply (method_value_below_gd s) with o | lra].
Qed.

Theorem shuffled_ccd : isotonicity -> start s x0 ->
  covers o -> run_of ccd_move o x0 w -> safe_and_full s o x0 w.
Proof. intros; apply sound_run with ccd_move; auto using ccd_move_sound. Qed.

Theorem shuffled_ccm : isotonicity -> start s x0 -> strictness ->
  covers o -> run_of ccm_step o x0 w -> safe_and_full s o x0 w.
Proof. intros; apply sound_run with ccm_step; auto using ccm_move_sound. Qed.

Theorem shuffled_own_steps Lc : isotonicity -> start s x0 -> curvature_bounds Lc ->
  covers o -> run_of (own_step_move Lc) o x0 w -> safe_and_full s o x0 w.
Proof. intros; apply sound_run with (own_step_move Lc); auto using own_step_move_sound. Qed.

End Theorems.
