(* Sections 4.1 to 4.5 of the paper: how each method moves from a side, and which of them is ahead.
   The comments speak of a supersolution. From a subsolution, exchange "below" and "above". *)

From CCD Require Export Sides.

Section Orders.
Context {P : problem} (s : side) (x0 : point).
Hypotheses (isotone : isotonicity) (starts : start s x0).

(** * 4.1 Gradient descent *)

(* The first step goes down, and the step preserves order, so every step goes down. *)
Lemma gd_falls k : below s (gd x0 (S k)) (gd x0 k).
Proof.
  induction k as [|k IH].
  - apply on_side_by_gd_step, starts.
  - exact (gd_step_isotone isotone s _ _ IH).
Qed.

(* That is just what it means for each iterate to be a supersolution. *)
Lemma gd_on_side k : on_side s (gd x0 k).
Proof. apply on_side_by_gd_step, gd_falls. Qed.

(** * 4.2 Cyclic coordinate descent *)

(* One step of CCD from a supersolution gives a supersolution. *)
Lemma ccd_step_keeps_side p c : (c < d)%nat -> on_side s p -> on_side s (ccd_step p c).
Proof.
  intros Hc Hside. pose proof (proj1 (on_side_by_gd_step s p) Hside c Hc) as Hinwards.
  apply on_side_by_gd_step. intros i Hi. unfold ccd_step. destruct (Nat.eq_dec i c) as [->|Hother].
  - rewrite put_same. apply (gd_step_isotone isotone); auto using put_below.
  - now apply other_entries_keep_side.
Qed.

(* So every inner iterate is one. *)
Lemma ccd_on_side : forall k j, (j <= d)%nat -> on_side s (ccd x0 k j).
Proof. apply run_induction; auto. intros k c. apply ccd_step_keeps_side. Qed.

(* So every step goes down. *)
Lemma ccd_step_falls k c : (c < d)%nat -> below s (ccd x0 k (S c)) (ccd x0 k c).
Proof. intros Hc. apply put_below, on_side_by_gd_step; auto using ccd_on_side with arith. Qed.

(* And each inner iterate is below the start of its sweep. *)
Lemma ccd_sweep_falls k : forall j, (j <= d)%nat -> below s (ccd x0 k j) (ccd x0 k 0).
Proof. apply over_a_sweep; [apply below_refl | apply below_trans | apply ccd_step_falls]. Qed.

(** * 4.3 GD against CCD *)

(* If CCD starts a sweep below GD, each entry that it has updated is below GD's next iterate. *)
Lemma updated_entries_below_gd k : below s (ccd x0 k 0) (gd x0 k) ->
  forall j, (j <= d)%nat -> forall i, (i < j)%nat -> le_from s (ccd x0 k j i) (gd x0 (S k) i).
Proof.
  intros Hahead. induction j as [|j IH]; intros Hj i Hi; [lia|].
  rewrite ccd_next. same_or_other i j; [|apply IH; lia].
  apply (gd_step_isotone isotone); [|assumption].
  apply below_trans with (ccd x0 k 0); auto using ccd_sweep_falls with arith.
Qed.

(* So CCD is below GD after every sweep. *)
Lemma ccd_below_gd k : below s (ccd x0 k 0) (gd x0 k).
Proof.
  induction k as [|k IH]; [apply below_refl|]. exact (updated_entries_below_gd k IH d (le_n d)).
Qed.

(** * 4.4 Cyclic coordinate minimisation *)

(* A stationary entry can lie above a supersolution's only if the partial derivative is no higher there. *)
Lemma outward_move_is_flat a g b h : rises_outwards s a g -> stationary b h ->
  le_from s b a \/ a <> b /\ (h - g) * (b - a) <= 0.
Proof.
  clear. intros Hrises Hstationary.
  destruct (Rtotal_order a b) as [?|[?|?]], s; simpl; try (left; lra);
    right; (split; [lra|]); by_signs; nra.
Qed.

(* With strictness it is higher, so CCM's step goes down. *)
Lemma minimising_goes_inwards p c b : strictness -> (c < d)%nat -> on_side s p ->
  stationary b (grad (put p c b) c) -> le_from s b (p c).
Proof.
  rewrite on_side_by_slopes. intros Hstrict Hc Hside Hstationary.
  destruct (outward_move_is_flat _ _ _ _ (Hside c Hc) Hstationary) as [|[Hmoves Hflat]]; [assumption|].
  pose proof (partial_derivative_rises p c b Hstrict Hc Hmoves). lra.
Qed.

(* A step down to a stationary entry gives a supersolution. *)
Lemma inward_minimising_keeps_side p c b : on_side s p -> le_from s b (p c) ->
  stationary b (grad (put p c b) c) -> on_side s (put p c b).
Proof.
  intros Hside Hinwards Hstationary. apply on_side_by_gd_step. intros i Hi.
  destruct (Nat.eq_dec i c) as [->|Hother]; [|now apply other_entries_keep_side].
  apply step_inwards; [apply L_positive|]. rewrite put_same. now apply stationary_rises.
Qed.

Variable z : nat -> nat -> point.
Hypotheses (run : ccm_run x0 z) (strict : strictness).

(* So every inner iterate of CCM is a supersolution. *)
Lemma ccm_on_side : forall k j, (j <= d)%nat -> on_side s (z k j).
Proof.
  pose proof run as (Hfirst & Hsweep & _). apply run_induction.
  - now rewrite Hfirst.
  - intros k c Hc Hside. destruct (ccm_next x0 z k c run Hc) as (b & -> & Hstationary).
    apply inward_minimising_keeps_side; auto using minimising_goes_inwards.
  - intros k. now rewrite Hsweep.
Qed.

(* So every step goes down. *)
Lemma ccm_step_falls k c : (c < d)%nat -> below s (z k (S c)) (z k c).
Proof.
  intros Hc. destruct (ccm_next x0 z k c run Hc) as (b & -> & Hstationary).
  apply put_below, minimising_goes_inwards; auto using ccm_on_side with arith.
Qed.

(* And so does every sweep. *)
Lemma ccm_sweep_falls k : below s (z (S k) O) (z k O).
Proof.
  pose proof run as (_ & -> & _).
  apply (over_a_sweep (below s) (z k)); [apply below_refl | apply below_trans | apply ccm_step_falls | auto].
Qed.

(** * 4.5 CCD against CCM *)

(* GD's step leaves CCM's new entry where it is, and preserves order. So that entry is below CCD's. *)
Lemma ccm_below_ccd : forall k j, (j <= d)%nat -> below s (z k j) (ccd x0 k j).
Proof.
  pose proof run as (Hfirst & Hsweep & _). apply run_induction.
  - rewrite Hfirst. apply below_refl.
  - intros k c Hc Hahead.
    pose proof (below_trans _ _ _ _ (ccm_step_falls k c Hc) Hahead) as Hstill_ahead.
    destruct (ccm_next x0 z k c run Hc) as (b & Hnext & Hstationary). rewrite ccd_next, Hnext in *.
    assert (Hfixed : b = gd_step (put (z k c) c b) c).
    { unfold gd_step. rewrite put_same. apply fixed_is_stationary; [apply L_positive | assumption]. }
    intros i Hi. same_or_other i c; [|auto]. rewrite Hfixed at 1. now apply gd_step_isotone.
  - intros k. now rewrite Hsweep.
Qed.

End Orders.

(* The lemma of section 4.4 that writes CCM's step as a threshold step. The proofs above do without it. *)
Lemma ccm_step_by_secant {P : problem} p c b : lipschitz -> strictness -> (c < d)%nat ->
  stationary b (grad (put p c b) c) -> b <> p c ->
  let tau := (grad (put p c b) c - grad p c) / (b - p c) in
  0 < tau <= L /\ b = step tau (p c) (grad p c).
Proof.
  intros Hlipschitz Hstrict Hc Hstationary Hmoves tau.
  assert (Hsecant : grad (put p c b) c = grad p c + tau * (b - p c)) by (unfold tau; field; lra).
  pose proof (secant_at_most_L p c b Hlipschitz Hc) as Hupper.
  pose proof (partial_derivative_rises p c b Hstrict Hc (not_eq_sym Hmoves)) as Hlower.
  rewrite Hsecant in *. assert (Hsquare : 0 < (b - p c) * (b - p c)) by (apply Rlt_0_sqr; lra).
  assert (Hrange : 0 < tau <= L).
  { split; [apply (Rmult_lt_reg_r _ _ _ Hsquare) | apply (Rmult_le_reg_r _ _ _ Hsquare)]; lra. }
  split; [assumption|]. now apply step_is_stationary.
Qed.
