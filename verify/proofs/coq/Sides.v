(* The opening of section 4: supersolutions and subsolutions, and what isotonicity gives. *)

From CCD Require Export Algorithms.

Section Sides.
Context {P : problem}.

(** * Supersolutions and subsolutions *)

(* A step of any length goes inwards exactly when F rises outwards. *)
Lemma step_inwards s tau a g : 0 < tau -> le_from s (step tau a g) a <-> rises_outwards s a g.
Proof.
  intros Htau. pose proof (step_stationary tau a g Htau) as Hstep.
  revert Hstep. generalize (step tau a g). intros b Hstep.
  destruct s; split; intros; by_signs; nra.
Qed.

(* So a side is a statement about slopes. *)
Lemma on_side_by_slopes s p : on_side s p <-> forall i, (i < d)%nat -> rises_outwards s (p i) (grad p i).
Proof.
  split; intros H i Hi; specialize (H i Hi); cbv beta in *.
  - rewrite <- step_1 in H. exact (proj1 (step_inwards s 1 _ _ Rlt_0_1) H).
  - rewrite <- step_1. exact (proj2 (step_inwards s 1 _ _ Rlt_0_1) H).
Qed.

(* The paper's lemma on scale: any tau > 0 may take the place of 1 in the definition of a side. *)
Lemma on_side_at_any_scale s tau p : 0 < tau ->
  on_side s p <-> below s (fun i => step tau (p i) (grad p i)) p.
Proof.
  intros Htau. rewrite on_side_by_slopes.
  split; intros H i Hi; apply (step_inwards s tau _ _ Htau), H, Hi.
Qed.

(* With tau = L, a point is on a side exactly when GD's step from it goes inwards. *)
Lemma on_side_by_gd_step s p : on_side s p <-> below s (gd_step p) p.
Proof. apply on_side_at_any_scale, L_positive. Qed.

(* From a side, a longer step goes further inwards. *)
Lemma longer_step_goes_further s tau sigma a g : rises_outwards s a g -> 0 < tau <= sigma ->
  le_from s (step tau a g) (step sigma a g).
Proof.
  intros Hrises [Htau Hlonger]. assert (Hsigma : 0 < sigma) by lra.
  apply (step_inwards s sigma) in Hrises; [|assumption].
  generalize (step_stationary tau a g Htau) (step_stationary sigma a g Hsigma) Hrises. clear Hrises.
  generalize (step tau a g) (step sigma a g). intros long short Hlong Hshort Hinwards.
  destruct s; by_signs; nra.
Qed.

(** * Optimality *)

(* For a convex f, F does not fall from p to q if no coordinate's tangent and penalty do. *)
Lemma no_fall_by_coordinates p q : convexity ->
  (forall i, (i < d)%nat -> 0 <= grad p i * (q i - p i) + lam * (Rabs (q i) - Rabs (p i))) ->
  F p <= F q.
Proof.
  intros Hconvex Hcosts. pose proof (above_tangent p q Hconvex). unfold F.
  enough (lam * norm1 p <= dot (grad p) (diff q p) + lam * norm1 q) by lra.
  termwise i Hi. specialize (Hcosts i Hi). lra.
Qed.

(* A point on both sides minimises F. *)
Lemma both_sides_minimise p : convexity -> on_side Super p -> on_side Sub p -> minimiser p.
Proof.
  rewrite !on_side_by_slopes. intros Hconvex Hsuper Hsub u.
  apply no_fall_by_coordinates; [assumption|]. intros i Hi.
  apply any_move_costs. split; [apply Hsub | apply Hsuper]; assumption.
Qed.

(* A minimiser is on both sides, by Fermat's rule. *)
Lemma minimiser_on_side s p : minimiser p -> on_side s p.
Proof.
  intros Hleast. apply on_side_by_slopes. intros i Hi. apply stationary_rises, fermat; auto.
Qed.

(* Together, those two say that the minimisers are the points whose entries are all stationary. *)
Lemma minimiser_is_stationary p : convexity ->
  minimiser p <-> forall i, (i < d)%nat -> stationary (p i) (grad p i).
Proof.
  intros Hconvex. split; [auto using fermat|]. intros Hstationary.
  apply both_sides_minimise; [assumption | |]; apply on_side_by_slopes; auto using stationary_rises.
Qed.

(** * Isotonicity *)

Hypothesis isotone : isotonicity.

(* The assumption, from either side. *)
Lemma forward_step_isotone s p q i : below s p q -> (i < d)%nat ->
  le_from s (p i - grad p i / L) (q i - grad q i / L).
Proof. unfold below. both_sides s; intros; apply isotone; auto. Qed.

(* The same, multiplied by L. *)
Lemma gradient_change_bounded s p q i : below s p q -> (i < d)%nat ->
  le_from s (grad q i - grad p i) (L * (q i - p i)).
Proof.
  intros Hbelow Hi. pose proof (forward_step_isotone s p q i Hbelow Hi). pose proof L_positive.
  replace (grad q i - grad p i) with (L * (grad q i / L - grad p i / L)) by (field; lra).
  both_sides s; nra.
Qed.

(* GD's step preserves order, since both of its halves do. *)
Lemma gd_step_isotone s p q : below s p q -> below s (gd_step p) (gd_step q).
Proof.
  intros Hbelow i Hi. pose proof (forward_step_isotone s p q i Hbelow Hi).
  assert (0 <= lam / L) by (apply Rle_mult_inv_pos; [apply lam_nonnegative | apply L_positive]).
  both_sides s; now apply soft_isotone.
Qed.

(* Moving one entry inwards keeps every other entry on its side. *)
Lemma other_entries_keep_side s p c b i : on_side s p -> le_from s b (p c) -> (i < d)%nat -> i <> c ->
  le_from s (gd_step (put p c b) i) (put p c b i).
Proof.
  intros Hside Hinwards Hi Hother. rewrite put_other by assumption.
  apply le_from_trans with (gd_step p i).
  - apply gd_step_isotone; auto using put_below.
  - now apply on_side_by_gd_step.
Qed.

(* Between ordered points, isotonicity gives the quadratic upper bound. The paper does not note this. *)
Lemma ordered_under_parabola s p q : below s q p -> under_parabola p q.
Proof.
  intros Hbelow. apply under_parabola_by_slopes. intros t Ht. set (m := line p (diff q p) t).
  assert (Hbetween : below s m p).
  { intros i Hi. specialize (Hbelow i Hi). unfold m, line, diff. both_sides s; nra. }
  termwise i Hi. pose proof (gradient_change_bounded s m p i Hbetween Hi) as Hchange.
  specialize (Hbelow i Hi). change (m i) with (p i + t * (q i - p i)) in Hchange.
  both_sides s; nra.
Qed.

End Sides.
