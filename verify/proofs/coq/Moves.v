(* Which moves along one coordinate are safe and full, and why a method that makes them is never behind GD.
   The comments speak of a supersolution. From a subsolution, exchange "below" and "above". *)

From CCD Require Export Sides.

Section Moves.
Context {P : problem} {G : penalty} (s : side).
Hypothesis isotone : isotonicity.

(** * Three kinds of move *)

(* From a supersolution, each move of this kind is safe and full. *)
Definition sound (move : point -> nat -> point -> Prop) : Prop :=
  forall p c q, (c < d)%nat -> on_side s p -> move p c q -> safe s p c q /\ full s p c q.

(* CCD's move is GD's in one entry. It is safe because GD's step preserves order. *)
Lemma ccd_move_sound : sound ccd_move.
Proof.
  intros p c q Hc Hside ->. pose proof (gd_step_inwards s p Hside c Hc) as Hinwards. split.
  - exists (gd_step p c). repeat split; [|assumption].
    apply (gd_step_isotone isotone); [now apply put_below | assumption].
  - unfold full, ccd_step. rewrite put_same. apply le_from_refl.
Qed.

(* With strictness, a partial derivative is higher further up. So CCM's step goes down. *)
Lemma minimising_goes_inwards p c b : strictness -> (c < d)%nat -> on_side s p ->
  stationary c b (grad (put p c b) c) -> le_from s b (p c).
Proof.
  rewrite on_side_by_slopes. intros Hstrict Hc Hside Hstationary.
  apply (stationary_below c s _ _ _ _ (Hside c Hc) Hstationary). auto using partial_derivative_rises.
Qed.

(* GD's step leaves a stationary entry where it is. *)
Lemma gd_step_fixes p c b : stationary c b (grad (put p c b) c) -> gd_step (put p c b) c = b.
Proof.
  intros Hstationary. unfold gd_step. rewrite put_same. symmetry.
  apply fixed_is_stationary; [apply L_positive | assumption].
Qed.

(* So a step down to a stationary entry is safe. *)
Lemma inward_minimising_safe p c b : le_from s b (p c) -> stationary c b (grad (put p c b) c) ->
  safe s p c (put p c b).
Proof. intros Hinwards Hstationary. exists b. rewrite gd_step_fixes; auto using le_from_refl. Qed.

(* CCM's move is also full, since GD's step preserves order. *)
Lemma ccm_move_sound : strictness -> sound ccm_step.
Proof.
  intros Hstrict p c q Hc Hside (b & -> & Hleast). apply fermat in Hleast; [|assumption].
  pose proof (minimising_goes_inwards p c b Hstrict Hc Hside Hleast) as Hinwards.
  split; [now apply inward_minimising_safe|].
  unfold full. rewrite put_same, <- (gd_step_fixes p c b Hleast).
  apply (gd_step_isotone isotone); auto using put_below.
Qed.

(* A step of 1 / Lc c is full because it is longer than GD's, and safe because f curves no more than Lc c. *)
Lemma own_step_move_sound Lc : curvature_bounds Lc -> sound (own_step_move Lc).
Proof.
  clear isotone. intros Hbounds p c q Hc Hside ->. destruct (Hbounds c Hc) as [Hrange Hcurves].
  pose proof (proj1 (on_side_by_slopes s p) Hside c Hc) as Hrises.
  split; [|unfold full; rewrite put_same; now apply longer_step_goes_further].
  pose proof (step_stationary c _ (p c) (grad p c) (proj1 Hrange)) as Hstep.
  apply (step_inwards c s (Lc c)) in Hrises; [|apply Hrange | apply Hrises].
  set (b := step c _ _ _) in *. exists b. repeat split; [|assumption].
  unfold gd_step. rewrite put_same. apply step_inwards; [apply L_positive | apply Hstep |].
  apply (rises_further_out c s _ _ _ _ (stationary_rises c s _ _ Hstep));
    [apply Hstep | apply le_from_refl |].
  specialize (Hcurves p b). clearbody b. clear - Hcurves Hrises.
  destruct (Req_dec b (p c)) as [->|?]; [rewrite put_id|]; both_sides s; nra.
Qed.

(** * Runs, in any order *)

Variables (o : schedule) (x0 : point) (w : nat -> nat -> point).
Hypothesis starts : start s x0.

(* If the moves from a supersolution are safe, then every inner iterate is a supersolution. *)
Lemma run_on_side (move : point -> nat -> point -> Prop) : run_of move o x0 w ->
  (forall p c q, (c < d)%nat -> on_side s p -> move p c q -> safe s p c q) ->
  forall k j, (j <= moves o k)%nat -> on_side s (w k j).
Proof.
  intros (Hfirst & Hsweep & Hmoves) Hsafe. apply sweeps_induction.
  - now rewrite Hfirst.
  - intros k j Hj Hside. destruct (Hmoves k j Hj). eauto using safe_keeps_side.
  - intros k. now rewrite Hsweep.
Qed.

(* So sound moves make a safe and full method, in any order that leaves no coordinate out. *)
Lemma sound_run move : sound move -> covers o -> run_of move o x0 w -> safe_and_full s o x0 w.
Proof.
  intros Hsound Hcovers Hrun. pose proof Hrun as (Hfirst & Hsweep & Hmoves).
  assert (Heach : forall k j, (j < moves o k)%nat ->
    safe s (w k j) (pick o k j) (w k (S j)) /\ full s (w k j) (pick o k j) (w k (S j))).
  { intros k j Hj. destruct (Hmoves k j Hj). apply Hsound; auto.
    apply (run_on_side move); auto with arith. apply Hsound. }
  split.
  - repeat split; auto; [now apply Hmoves | now apply Heach].
  - intros k c Hc. destruct (Hcovers k c Hc) as (j & Hj & <-). exists j. repeat split; auto. now apply Heach.
Qed.

Hypothesis method : safe_and_full s o x0 w.

(* Every inner iterate of a safe and full method is a supersolution. *)
Lemma method_on_side k j : (j <= moves o k)%nat -> on_side s (w k j).
Proof. apply (run_on_side (safe s)); [apply method | auto]. Qed.

(* Within a sweep, each inner iterate is below the earlier ones. *)
Lemma method_falls k : forall i j, (i <= j)%nat -> (j <= moves o k)%nat -> below s (w k j) (w k i).
Proof.
  apply over_a_sweep; [apply below_refl | apply below_trans |]. intros j Hj.
  destruct method as [(_ & _ & Hmoves) _]. destruct (Hmoves k j Hj) as (_ & b & -> & _ & Hinwards).
  now apply put_below.
Qed.

(* Each entry ends below where its full move took it. So a sweep ends below GD's step from its start. *)
Lemma sweep_below_gd_step k : below s (w (S k) O) (gd_step (w k O)).
Proof.
  pose proof method as [(_ & -> & _) Hfull]. intros c Hc. destruct (Hfull k c Hc) as (j & Hj & _ & Hfar).
  apply le_from_trans with (w k (S j) c); [apply method_falls; auto|].
  apply (le_from_trans _ _ _ _ Hfar), (gd_step_isotone isotone); [|assumption].
  apply method_falls; auto with arith.
Qed.

(* GD's step preserves order, so the method is below GD after every sweep. *)
Lemma method_below_gd k : below s (w k O) (gd x0 k).
Proof.
  induction k as [|k IH].
  - destruct method as [(-> & _) _]. apply below_refl.
  - exact (below_trans _ _ _ _ (sweep_below_gd_step k) (gd_step_isotone isotone s _ _ IH)).
Qed.

End Moves.
