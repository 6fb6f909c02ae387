(* The opening of section 4: supersolutions and subsolutions, and what isotonicity gives. *)

From CCD Require Export Algorithms.

Section Sides.
Context {P : problem} {G : penalty}.

(** * Supersolutions and subsolutions *)

(* A side is a statement about slopes. *)
Lemma on_side_by_slopes s p : on_side s p <-> forall i, (i < d)%nat -> rises_outwards i s (p i) (grad p i).
Proof.
  split.
  - intros [Hp Hinwards] i Hi. apply (step_inwards i s 1); auto using Rlt_0_1.
  - intros Hrises. split; intros i Hi; [|apply step_inwards; [lra | | auto]]; now apply Hrises.
Qed.

(* The paper's lemma on scale: any tau > 0 may take the place of 1 in the definition of a side. *)
Lemma on_side_at_any_scale s tau p : 0 < tau -> feasible p ->
  on_side s p <-> below s (fun i => step i tau (p i) (grad p i)) p.
Proof.
  intros Htau Hp. rewrite on_side_by_slopes.
  split; intros H i Hi; apply (step_inwards i s tau _ _ Htau (Hp i Hi)), H, Hi.
Qed.

(* With tau = L, a feasible point is on a side if GD's step from it goes inwards. *)
Lemma on_side_by_gd_step s p : feasible p -> below s (gd_step p) p -> on_side s p.
Proof. intros Hp. apply (on_side_at_any_scale s L p L_positive Hp). Qed.

(* And only then. *)
Lemma gd_step_inwards s p : on_side s p -> below s (gd_step p) p.
Proof. intros Hside. now apply (on_side_at_any_scale s L p L_positive (proj1 Hside)). Qed.

(** * Optimality *)

(* For a convex f, F does not fall from p to q if no coordinate's tangent and penalty do. *)
Lemma no_fall_by_coordinates p q : convexity ->
  (forall i, (i < d)%nat -> 0 <= cost i (p i) (grad p i) (q i)) -> F p <= F q.
Proof.
  intros Hconvex Hcosts. pose proof (above_tangent p q Hconvex). unfold F, cost in *.
  enough (total_penalty p <= dot (grad p) (diff q p) + total_penalty q) by lra.
  termwise i Hi. specialize (Hcosts i Hi). lra.
Qed.

(* The minimisers are the points whose entries are all stationary. One half is Fermat's rule. *)
Lemma minimiser_is_stationary p : convexity ->
  minimiser p <-> forall i, (i < d)%nat -> stationary i (p i) (grad p i).
Proof.
  intros Hconvex. split.
  - intros [Hp Hleast] i Hi. rewrite <- (put_id p i) at 2. apply fermat; [assumption|].
    split; [auto|]. intros a Ha. rewrite put_id. now apply Hleast, put_feasible.
  - intros Hstationary. split; [intros i Hi; now apply Hstationary|]. intros u Hu.
    apply no_fall_by_coordinates; [assumption|]. intros i Hi. apply Hstationary; auto.
Qed.

(* So they are the points that are on both sides. *)
Lemma both_sides_minimise p : convexity -> on_side Super p /\ on_side Sub p <-> minimiser p.
Proof.
  intros Hconvex. rewrite !on_side_by_slopes, minimiser_is_stationary by assumption.
  split; [intros [? ?]; auto using rises_both_ways | auto using stationary_rises].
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

(* So GD's step preserves order. *)
Lemma gd_step_isotone s p q : below s p q -> below s (gd_step p) (gd_step q).
Proof.
  intros Hbelow i Hi. pose proof (gradient_change_bounded s p q i Hbelow Hi).
  apply steeper_step_below; try apply L_positive. both_sides s; lra.
Qed.

(* A safe move keeps the side: moving one entry inwards keeps every other entry on its side. *)
Lemma safe_keeps_side s p c q : (c < d)%nat -> on_side s p -> safe s p c q -> on_side s q.
Proof.
  intros Hc Hside (b & -> & Hshort & Hinwards). pose proof (proj1 Hside) as Hp. apply on_side_by_gd_step.
  - apply put_feasible; [assumption|].
    apply (penalty_between c s _ _ _ (gd_step_feasible _ c Hc) (Hp c Hc) Hshort Hinwards).
  - intros i Hi. same_or_other i c; [assumption|]. apply le_from_trans with (gd_step p i).
    + apply gd_step_isotone; auto using put_below.
    + now apply gd_step_inwards.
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
