(* Three results that hold with fewer assumptions than the paper's arguments use.
   The comments speak of a supersolution. From a subsolution, exchange "below" and "above". *)

From CCD Require Export Rates.

(** * The values are ordered even if f is not convex

   Suppose that a method ends below the point p. Cap its path at p, by taking the lower of the two in each
   entry. The capped path leads from p to the method's iterate, and F falls all along it. *)

Definition lower (s : side) (a b : R) : R := match s with Super => Rmin a b | Sub => Rmax a b end.
Definition cap (s : side) (p q : point) : point := fun i => lower s (p i) (q i).

(* Decide a statement about capped entries by trying each case. *)
Ltac by_caps s := unfold cap, lower in *; both_sides s; branches; lra.

Section Capping.
Context {P : problem} {G : penalty} (s : side) (x0 : point).
Hypotheses (isotone : isotonicity) (starts : start s x0).

(* A capped point is below the cap. *)
Lemma cap_below_left p q : below s (cap s p q) p.
Proof. clear. intros i _. by_caps s. Qed.

(* It is also below the point that was capped. *)
Lemma cap_below_right p q : below s (cap s p q) q.
Proof. clear. intros i _. by_caps s. Qed.

(* Each of its entries is one of theirs, so it is feasible if they are. *)
Lemma cap_feasible p q : feasible p -> feasible q -> feasible (cap s p q).
Proof. clear. intros Hp Hq i Hi. unfold cap, lower. destruct s; branches; auto. Qed.

(* F looks only at the first d entries. *)
Lemma same_entries_same_value p q : (forall i, (i < d)%nat -> q i = p i) -> F q <= F p.
Proof.
  intros Hsame. apply descends_with_models.
  - apply under_parabola_by_slopes. intros t _. termwise i Hi. rewrite (Hsame i Hi). lra.
  - intros i Hi. rewrite (Hsame i Hi). lra.
Qed.

(* The argument above, for any cyclic method w whose capped steps do not raise F. *)
Lemma value_by_capping (w : nat -> nat -> point) p :
  w O O = x0 -> (forall k, w (S k) O = w k d) -> below s p x0 ->
  (forall k c, (c < d)%nat -> F (cap s p (w k (S c))) <= F (cap s p (w k c))) ->
  forall k j, (j <= d)%nat -> below s (w k j) p -> F (w k j) <= F p.
Proof.
  clear starts. intros Hfirst Hsweep Hp Hsteps.
  assert (Hcapped : forall k j, (j <= d)%nat -> F (cap s p (w k j)) <= F p).
  { apply run_induction.
    - rewrite Hfirst. apply same_entries_same_value. intros i Hi. specialize (Hp i Hi).
      clear Hsteps. by_caps s.
    - intros k c Hc. specialize (Hsteps k c Hc). lra.
    - intros k. now rewrite Hsweep. }
  intros k j Hj Hbelow. apply Rle_trans with (F (cap s p (w k j))); [|auto].
  apply same_entries_same_value. intros i Hi. specialize (Hbelow i Hi). clear Hsteps Hcapped. by_caps s.
Qed.

(* Going only part of the way of the proximal step does not raise the model. *)
Lemma partial_step_lowers_model j a r b : dom j a -> le_from s (step j L a r) b -> le_from s b a ->
  model j a r b <= model j a r a.
Proof.
  clear. intros Ha Hshort Hinwards. pose proof L_positive as HL.
  destruct (penalty_between j s _ b a (step_in_domain j L a r HL) Ha Hshort Hinwards) as [Hb _].
  apply step_below in Hshort as [_ Hrises]; [|assumption..].
  specialize (Hrises a Ha Hinwards). pose proof (square_nonnegative (b - a)). unfold model, cost in *. nra.
Qed.

(* Capped at a supersolution, a step of CCD is part of a step of GD. So it does not raise F. *)
Lemma capped_ccd_step_descends p k c : on_side s p -> (c < d)%nat ->
  F (cap s p (ccd x0 k (S c))) <= F (cap s p (ccd x0 k c)).
Proof.
  intros Hside Hc. set (old := cap s p (ccd x0 k c)).
  assert (Hfalls : below s (cap s p (ccd x0 k (S c))) old).
  { intros i Hi. generalize (ccd_step_falls s x0 isotone starts k c Hc i Hi). unfold old.
    clear. intros. by_caps s. }
  assert (Hold : feasible old).
  { apply cap_feasible; [apply Hside | apply ccd_feasible; [apply starts | lia]]. }
  apply descends_with_models; [now apply (ordered_under_parabola isotone s)|].
  intros i Hi. apply partial_step_lowers_model; [now apply Hold | | now apply Hfalls]. fold (gd_step old i).
  assert (Hcap : le_from s (gd_step old i) (p i)).
  { apply le_from_trans with (gd_step p i); [|now apply gd_step_inwards].
    apply gd_step_isotone; auto. apply cap_below_left. }
  assert (Hpath : le_from s (gd_step old i) (ccd x0 k (S c) i)).
  { apply le_from_trans with (gd_step (ccd x0 k c) i).
    - apply gd_step_isotone; auto. apply cap_below_right.
    - rewrite ccd_next. same_or_other i c; [apply le_from_refl|].
      apply gd_step_inwards; auto using ccd_on_side with arith. }
  revert Hcap Hpath. generalize (gd_step old i). clear. intros. by_caps s.
Qed.

(* So CCD is never behind GD in value. *)
Lemma ccd_value_below_gd k : F (ccd x0 k 0) <= F (gd x0 k).
Proof.
  apply value_by_capping; auto using ccd_below_gd with arith.
  - induction k; [apply below_refl | eapply below_trans; eauto using gd_falls].
  - intros m c. now apply capped_ccd_step_descends, gd_on_side.
Qed.

(* With strictness, F does not fall along a coordinate in a direction in which it starts by rising. *)
Lemma outward_move_raises_value p c a : strictness -> (c < d)%nat ->
  rises_outwards c s (p c) (grad p c) -> dom c a -> le_from s (p c) a -> F p <= F (put p c a).
Proof.
  intros Hstrict Hc [_ Hrises] Ha Houtwards.
  destruct (Req_dec (p c) a) as [<-|Hmoves]; [rewrite put_id; lra|].
  pose proof (strictly_above_tangent p c a Hstrict Hc Hmoves).
  specialize (Hrises a Ha Houtwards). unfold F, cost in *. rewrite penalty_put by assumption. lra.
Qed.

(* A capped step of CCM does not raise F either, since lowering the other entries only raises the slope. *)
Lemma capped_minimising_descends p q c b : strictness -> (c < d)%nat -> feasible p -> feasible q ->
  le_from s b (q c) -> stationary c b (grad (put q c b) c) -> F (cap s p (put q c b)) <= F (cap s p q).
Proof.
  clear starts. intros Hstrict Hc Hp Hq Hinwards Hstationary. set (new := cap s p (put q c b)).
  replace (cap s p q) with (put new c (cap s p q c)) by (unfold new, cap; same_entries).
  assert (new c = cap s p q c \/ new c = b /\ le_from s b (cap s p q c)) as [<-|[Hnew Houtwards]].
  { unfold new, cap. rewrite put_same. clear - Hinwards. by_caps s. }
  - rewrite put_id. lra.
  - pose proof (gradient_change_bounded isotone s new _ c (cap_below_right _ _) Hc) as Hslope.
    rewrite put_same, Hnew in Hslope. apply outward_move_raises_value; rewrite ?Hnew; auto.
    + apply (rises_further_out c s _ _ _ _ (stationary_rises c s _ _ Hstationary));
        [apply Hstationary | apply le_from_refl |].
      clear - Hslope. clearbody new. both_sides s; lra.
    + now apply cap_feasible.
Qed.

(* So CCM is never behind CCD in value. *)
Lemma ccm_value_below_ccd z k j : ccm_run x0 z -> strictness -> (j <= d)%nat -> F (z k j) <= F (ccd x0 k j).
Proof.
  intros Hrun Hstrict Hj. pose proof Hrun as (Hfirst & Hsweep & _).
  apply value_by_capping; auto using ccm_below_ccd.
  - revert k j Hj. apply run_induction; auto using below_refl.
    intros k c Hc. apply below_trans. now apply ccd_step_falls.
  - intros m c Hc. destruct (ccm_next x0 z m c Hrun Hc) as (b & -> & Hstationary).
    assert (Hside : on_side s (z m c)) by (apply (ccm_on_side s x0); auto with arith).
    pose proof (ccd_feasible x0 (proj1 starts) k j Hj). pose proof (proj1 Hside).
    apply capped_minimising_descends; try assumption. now apply minimising_goes_inwards.
Qed.

End Capping.

(** * For a convex f, CCM stays on its side even without strictness

   CCM may then move outwards, but only where f is straight, and there the gradient is constant. *)

Section Ties.
Context {P : problem} {G : penalty} (s : side).
Hypotheses (convex : convexity) (isotone : isotonicity).

(* If the tangent at p touches f again at q, then it is also the tangent at q. *)
Lemma touching_tangent_same_gradient p q i : (i < d)%nat ->
  f q <= f p + dot (grad p) (diff q p) -> grad q i = grad p i.
Proof.
  intros Hi Htouches.
  assert (Hslopes : forall a, grad p i * a <= grad q i * a).
  { intros a. rewrite <- (dot_axis (grad q)) by assumption. apply slope_at_least with 1; [lra|].
    intros t _. pose proof (above_tangent p (line q (axis i a) t) convex) as Habove.
    rewrite line_axis in *. rewrite dot_diff in *. rewrite dot_put in Habove by assumption. lra. }
  pose proof (Hslopes 1). pose proof (Hslopes (-1)). lra.
Qed.

(* So a step to any stationary entry keeps the side. *)
Lemma any_minimising_keeps_side p c b : (c < d)%nat -> on_side s p ->
  stationary c b (grad (put p c b) c) -> on_side s (put p c b).
Proof.
  intros Hc Hside Hstationary. pose proof (proj1 (on_side_by_slopes s p) Hside) as Hrises.
  destruct (outward_move_is_flat c s _ _ _ _ (Hrises c Hc) Hstationary) as [Hinwards|[_ Hflat]].
  - now apply (safe_keeps_side isotone s p c), inward_minimising_safe.
  - apply on_side_by_slopes. intros i Hi. same_or_other i c; [now apply stationary_rises|].
    rewrite (touching_tangent_same_gradient p); auto.
    pose proof (above_tangent (put p c b) (put (put p c b) c (p c)) convex) as Hback.
    rewrite dot_move in * by assumption. rewrite put_put, put_id, put_same in Hback. lra.
Qed.

(* And so does every run of CCM, however it breaks ties. *)
Lemma ccm_on_side_with_ties x0 z : start s x0 -> ccm_run x0 z ->
  forall k j, (j <= d)%nat -> on_side s (z k j).
Proof.
  intros Hstart Hrun. pose proof Hrun as (Hfirst & Hsweep & _). apply run_induction.
  - now rewrite Hfirst.
  - intros k c Hc Hside. destruct (ccm_next x0 z k c Hrun Hc) as (b & -> & Hstationary).
    now apply any_minimising_keeps_side.
  - intros k. now rewrite Hsweep.
Qed.

End Ties.
