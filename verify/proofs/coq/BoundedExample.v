(* The f of Example.v with unequal weights and bounds, to show that the general theorems are about the right
   thing. It meets all their hypotheses at once, from both sides, and its iterates reach a bound. A test
   compares them with those of the Python solvers. *)

From Coq Require List.
From CCD Require Import Quadratics Moves Existence Lasso Example.
Import Penalties List.ListNotations.
Open Scope list_scope.

(** * The penalty: |u| + |v|/2, with u >= 1 and v <= 4 *)

Definition weight : nat -> R := pair 1 (1/2).
Definition low (j : nat) : option R := match j with O => Some 1 | _ => None end.
Definition high (j : nat) : option R := match j with O => None | _ => Some 4 end.

(* No weight is negative. *)
Lemma nonnegative j : 0 <= weight j.
Proof. destruct j; simpl; lra. Qed.

(* The entry 1 is within the bounds of both coordinates. *)
Lemma not_crossed j : exists a, within (low j) (high j) a.
Proof. exists 1. destruct j; repeat split; simpl; lra. Qed.

#[local] Existing Instance small.
#[local] Instance bounded : penalty := weighted weight low high nonnegative not_crossed.

Definition first_point (s : side) : point := match s with Super => pair 4 4 | Sub => pair 1 (-4) end.

(** * It meets every hypothesis *)

(* Check the bounds and the step, in each coordinate. *)
Ltac check_side :=
  split; intros i Hi; each_coordinate i Hi; unfold step; simpl; unfold within, clip, soft;
  repeat split; branches; lra.

(* (4, 4) is a supersolution, and (1, -4) is a subsolution. Each is on a bound. *)
Lemma starts s : start s (first_point s).
Proof. destruct s; check_side. Qed.

(* The point (1, -1/6) is on both sides, so it is a minimiser. *)
Lemma has_minimiser : minimiser (pair 1 (-1/6)).
Proof. apply (both_sides_minimise _ is_convex). split; check_side. Qed.

(* The diagonal of A bounds the curvatures. *)
Lemma diagonal_bounds : curvature_bounds (pair 2 3).
Proof. intros c Hc. each_coordinate c Hc; (split; [|intros p a]); unfold put; simpl; lra. Qed.

(* Each sweep takes the second coordinate first. *)
Definition backwards : schedule := {| moves := fun _ => 2%nat; pick := fun _ j => (1 - j)%nat |}.

(* That leaves neither out. *)
Lemma backwards_covers : covers backwards.
Proof. intros k c Hc. exists (1 - c)%nat. each_coordinate c Hc; simpl; lia. Qed.

(* A move that can be made from every point can be made in that order, sweep after sweep. *)
Lemma backwards_run (move : point -> nat -> point -> Prop) (next : point -> nat -> point) x0 :
  (forall p c, (c < d)%nat -> move p c (next p c)) -> exists w, run_of move backwards x0 w.
Proof.
  intros Hnext.
  pose (within_sweep p j := match j with O => p | 1%nat => next p 1%nat | _ => next (next p 1%nat) O end).
  exists (fun k => within_sweep (Nat.iter k (fun p => within_sweep p 2%nat) x0)).
  split; [|split]; try reflexivity. intros k j Hj. each_coordinate j Hj; split; try apply Hnext; simpl; lia.
Qed.

Theorem every_hypothesis_holds s : let x0 := first_point s in
  convexity /\ isotonicity /\ start s x0 /\ strictness /\ minimiser (pair 1 (-1/6)) /\
  feasible (pair 1 (-1/6)) /\ curvature_bounds (pair 2 3) /\ covers backwards /\
  (exists z, ccm_run x0 z) /\
  (exists w, run_of ccd_move backwards x0 w /\ safe_and_full s backwards x0 w) /\
  (exists w, run_of ccm_step backwards x0 w) /\
  (exists w, run_of (own_step_move (pair 2 3)) backwards x0 w).
Proof.
  intros x0. pose proof (proj1 has_minimiser). pose proof (ex_intro _ _ has_minimiser) as attained.
  pose proof is_convex. pose proof is_isotone. pose proof (starts s). pose proof is_strict.
  pose proof has_minimiser. pose proof diagonal_bounds. pose proof backwards_covers.
  repeat (split; [assumption|]). split; [|split; [|split]].
  - exact (run_exists is_convex is_strict attained x0).
  - destruct (backwards_run ccd_move ccd_step x0) as [w run]; [reflexivity|]. exists w. split; [assumption|].
    exact (sound_run s is_isotone _ _ _ (starts s) _ (ccd_move_sound s is_isotone) backwards_covers run).
  - exact (backwards_run _ _ x0 (fun p c => proj2_sig (next_point is_convex is_strict attained p c))).
  - apply backwards_run with (fun p c => put p c (step c (pair 2 3 c) (p c) (grad p c))). reflexivity.
Qed.

(** * The first iterates of the three methods *)

Theorem gd_from_above : visits (gd (pair 4 4))
  [(4, 4); (3, 11/8); (59/32, 15/32); (133/128, 0)].
Proof. work_out (gd_rule bounded (pair 4 4)). Qed.

Theorem ccd_from_above : visits (fun k => ccd (pair 4 4) k 0)
  [(4, 4); (3, 9/8); (57/32, 13/128); (1, -51/512)].
Proof. work_out (ccd_rule bounded (pair 4 4)). Qed.

Theorem ccm_from_above z : ccm_run (pair 4 4) z -> visits (fun k => z k O)
  [(4, 4); (2, 0); (1, -1/6); (1, -1/6)].
Proof. intros run. work_out (ccm_rule bounded _ z run). Qed.

Theorem gd_from_below : visits (gd (pair 1 (-4)))
  [(1, -4); (1, -9/8); (1, -13/32); (1, -29/128)].
Proof. work_out (gd_rule bounded (pair 1 (-4))). Qed.

Theorem ccd_from_below : visits (fun k => ccd (pair 1 (-4)) k 0)
  [(1, -4); (1, -9/8); (1, -13/32); (1, -29/128)].
Proof. work_out (ccd_rule bounded (pair 1 (-4))). Qed.

Theorem ccm_from_below z : ccm_run (pair 1 (-4)) z -> visits (fun k => z k O)
  [(1, -4); (1, -1/6); (1, -1/6); (1, -1/6)].
Proof. intros run. work_out (ccm_rule bounded _ z run). Qed.
