(* Sections 4.1 to 4.5 of the paper: how each method moves from a side, and which of them is ahead.
   The comments speak of a supersolution. From a subsolution, exchange "below" and "above". *)

From CCD Require Export Moves.

Section Orders.
Context {P : problem} {G : penalty} (s : side) (x0 : point).
Hypotheses (isotone : isotonicity) (starts : start s x0).

(** * 4.1 Gradient descent *)

(* The first step goes down, and the step preserves order, so every step goes down. *)
Lemma gd_falls k : below s (gd x0 (S k)) (gd x0 k).
Proof.
  induction k as [|k IH].
  - apply gd_step_inwards, starts.
  - exact (gd_step_isotone isotone s _ _ IH).
Qed.

(* That is just what it means for each iterate to be a supersolution. *)
Lemma gd_on_side k : on_side s (gd x0 k).
Proof. apply on_side_by_gd_step; [apply gd_feasible, starts | apply gd_falls]. Qed.

(** * 4.2 Cyclic coordinate descent *)

(* The paper's order of the coordinates. *)
Definition cyclic : schedule := {| moves := fun _ => d; pick := fun _ c => c |}.

(* It leaves no coordinate out. *)
Lemma cyclic_covers : covers cyclic.
Proof. intros k c Hc. now exists c. Qed.

(* So CCD is a safe and full method. *)
Lemma ccd_safe_and_full : safe_and_full s cyclic x0 (ccd x0).
Proof. apply sound_run with ccd_move; auto using ccd_move_sound, cyclic_covers. now repeat split. Qed.

(* So every inner iterate is a supersolution. *)
Lemma ccd_on_side k j : (j <= d)%nat -> on_side s (ccd x0 k j).
Proof. exact (method_on_side s isotone _ _ _ starts ccd_safe_and_full k j). Qed.

(* Every step goes down. *)
Lemma ccd_step_falls k c : (c < d)%nat -> below s (ccd x0 k (S c)) (ccd x0 k c).
Proof. intros Hc. apply (method_falls s _ _ _ ccd_safe_and_full); auto. Qed.

(* And so does every sweep. *)
Lemma ccd_sweep_falls k : below s (ccd x0 (S k) 0) (ccd x0 k 0).
Proof. apply (method_falls s _ _ _ ccd_safe_and_full k O d); auto with arith. Qed.

(** * 4.3 GD against CCD *)

(* Like any such method, CCD is below GD after every sweep. *)
Lemma ccd_below_gd k : below s (ccd x0 k 0) (gd x0 k).
Proof. exact (method_below_gd s isotone _ _ _ ccd_safe_and_full k). Qed.

(** * 4.4 Cyclic coordinate minimisation *)

Variable z : nat -> nat -> point.
Hypotheses (run : ccm_run x0 z) (strict : strictness).

(* CCM is a safe and full method too. *)
Lemma ccm_safe_and_full : safe_and_full s cyclic x0 z.
Proof.
  apply sound_run with ccm_step; auto using ccm_move_sound, cyclic_covers.
  destruct run as (? & ? & ?). repeat split; simpl; auto.
Qed.

(* So every inner iterate is a supersolution. *)
Lemma ccm_on_side k j : (j <= d)%nat -> on_side s (z k j).
Proof. exact (method_on_side s isotone _ _ _ starts ccm_safe_and_full k j). Qed.

(* Every step goes down. *)
Lemma ccm_step_falls k c : (c < d)%nat -> below s (z k (S c)) (z k c).
Proof. intros Hc. apply (method_falls s _ _ _ ccm_safe_and_full); auto. Qed.

(* And so does every sweep. *)
Lemma ccm_sweep_falls k : below s (z (S k) O) (z k O).
Proof.
  pose proof run as (_ & -> & _). apply (method_falls s _ _ _ ccm_safe_and_full); auto with arith.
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
    intros i Hi. same_or_other i c; [|auto].
    rewrite <- (gd_step_fixes _ c b Hstationary). now apply gd_step_isotone.
  - intros k. now rewrite Hsweep.
Qed.

End Orders.

(* The lemma of section 4.4 that writes CCM's step as a proximal step. The proofs above do without it. *)
Lemma ccm_step_by_secant {P : problem} {G : penalty} p c b : lipschitz -> strictness -> (c < d)%nat ->
  stationary c b (grad (put p c b) c) -> b <> p c ->
  let tau := (grad (put p c b) c - grad p c) / (b - p c) in
  0 < tau <= L /\ b = step c tau (p c) (grad p c).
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
