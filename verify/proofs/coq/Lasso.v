(* A weighted l1 penalty with bounds is closed and convex. The paper's penalty is the case of equal weights
   and no bounds, and there the definitions of Penalties.v are those of Definitions.v. *)

From CCD Require Export Proximal.

(** * Weights and bounds *)

Section OneEntry.
Variables (weight : R) (low high : option R).
Hypotheses (nonnegative : 0 <= weight) (not_crossed : exists a, within low high a).

(* An entry that is clipped to the bounds is within them. *)
Lemma clip_within a : within low high (clip low high a).
Proof. unfold within, clip in *. destruct not_crossed, low, high; repeat split; branches; lra. Qed.

(* Seen from the clipped entry, every entry within the bounds is on the far side from a. *)
Lemma clip_faces_inwards a u : within low high u ->
  let b := clip low high a in b = a \/ a < b <= u \/ u <= b < a.
Proof. clear. unfold within, clip. destruct low, high; intros; branches; lra. Qed.

(* The absolute value is convex and continuous, and the bounds make a closed interval. *)
Lemma weighted_closed_convex : closed_convex (within low high) (fun a => weight * Rabs a).
Proof.
  split; [assumption | split].
  - intros a b t Ha Hb Ht. split; [unfold within in *; destruct low, high; repeat split; nra|].
    assert (Rabs (a + t * (b - a)) <= (1 - t) * Rabs a + t * Rabs b) by (branches; nra). nra.
  - intros level b Houtside.
    assert (Hnear : forall delta, 0 < delta ->
      (forall a, Rabs (a - b) < delta -> ~ (within low high a /\ weight * Rabs a <= level)) ->
      neighbourhood (complementary (fun a => within low high a /\ weight * Rabs a <= level)) b).
    { intros delta Hdelta Hall. now exists (mkposreal delta Hdelta). }
    destruct (Rle_dec (weight * Rabs b) level).
    + pose proof (clip_within b) as Hclipped. pose proof (clip_faces_inwards b) as Hfaces.
      set (edge := clip low high b) in *.
      assert (edge <> b) by (intros Hsame; rewrite Hsame in *; now apply Houtside).
      apply (Hnear (Rabs (edge - b))); [apply Rabs_pos_lt; lra|]. intros a Ha [Hinside _].
      specialize (Hfaces a Hinside). cbv zeta in Hfaces. branches; lra.
    + set (delta := (weight * Rabs b - level) / (weight + 1)).
      assert (delta * (weight + 1) = weight * Rabs b - level) by (unfold delta; field; lra).
      apply (Hnear delta); [nra|]. intros a Ha [_ Hlow].
      assert (Rabs b - Rabs a < delta) by (clear - Ha; branches; lra). nra.
Qed.

(* The clipped soft threshold is the proximal map. *)
Lemma clipped_threshold_is_proximal :
  proximal_map (within low high) (fun a => weight * Rabs a) (fun t v => clip low high (soft (weight * t) v)).
Proof.
  intros t v Ht. split; [apply clip_within|]. intros u Hu.
  pose proof (clip_faces_inwards (soft (weight * t) v) u Hu) as Hfaces. set (b := clip _ _ _) in *.
  enough (0 <= (b - v) * (u - b) + weight * t * (Rabs u - Rabs b))
    by (pose proof (square_nonnegative (u - b)); lra).
  assert (Hthreshold : 0 <= weight * t) by nra. revert Hthreshold Hfaces. generalize (weight * t) b. clear.
  intros threshold b ? Hfaces. unfold soft in Hfaces. branches; destruct Hfaces as [?|[?|?]]; try lra; nra.
Qed.

End OneEntry.

(* The penalty with a weight and bounds for each coordinate. *)
Definition weighted (weight : nat -> R) (low high : nat -> option R)
  (nonnegative : forall j, 0 <= weight j)
  (not_crossed : forall j, exists a, within (low j) (high j) a) : penalty := {|
  dom j := within (low j) (high j);
  g j a := weight j * Rabs a;
  prox j t v := clip (low j) (high j) (soft (weight j * t) v);
  g_is_closed_convex j := weighted_closed_convex _ _ _ (nonnegative j) (not_crossed j);
  prox_is_proximal j := clipped_threshold_is_proximal _ _ _ (nonnegative j) (not_crossed j)
|}.

(** * The paper's penalty *)

(* Every entry is within no bounds. *)
Lemma unbounded a : within None None a.
Proof. now split. Qed.

(* It is not an instance, so no statement can speak of it without naming it. *)
Definition l1 {P : problem} : penalty :=
  weighted (fun _ => lam) (fun _ => None) (fun _ => None) (fun _ => lam_nonnegative)
    (fun _ => ex_intro _ 0 (unbounded 0)).

Section Paper.
Context {P : problem}.
#[local] Existing Instance l1.

(* It is finite everywhere. *)
Lemma l1_dom j a : dom j a.
Proof. apply unbounded. Qed.

(* So every point is feasible. *)
Lemma l1_feasible p : feasible p.
Proof. intros j _. apply l1_dom. Qed.

(* Its value is the paper's. *)
Lemma l1_total p : lam * norm1 p = total_penalty p.
Proof. apply sum_times. Qed.

(* So F is the paper's. *)
Lemma l1_F : Definitions.F = F.
Proof. apply functional_extensionality. intros p. unfold Definitions.F. now rewrite l1_total. Qed.

(* So are its minimisers. *)
Lemma l1_minimiser p : Definitions.minimiser p <-> minimiser p.
Proof. unfold Definitions.minimiser, minimiser. rewrite l1_F. intuition auto using l1_feasible. Qed.

(* The proximal step is the threshold step, by definition. So GD is the paper's. *)
Lemma l1_gd : Definitions.gd = gd.
Proof. reflexivity. Qed.

(* And so is CCD. *)
Lemma l1_ccd : Definitions.ccd = ccd.
Proof. reflexivity. Qed.

(* The sides are the paper's. *)
Lemma l1_on_side s p : Definitions.on_side s p <-> on_side s p.
Proof.
  unfold Definitions.on_side, on_side.
  replace (fun j => step j 1 _ _) with (fun j => soft lam (p j - grad p j));
    [intuition auto using l1_feasible|].
  apply functional_extensionality. intros j. unfold step; simpl; unfold clip. f_equal; field.
Qed.

(* The steps of CCM are the paper's. *)
Lemma l1_ccm_step p c q : Definitions.ccm_step p c q <-> ccm_step p c q.
Proof.
  unfold Definitions.ccm_step, ccm_step, least. rewrite l1_F.
  split; intros (b & ? & ?); exists b; intuition auto using l1_dom.
Qed.

(* So are its runs. *)
Lemma l1_ccm_run x0 z : Definitions.ccm_run x0 z <-> ccm_run x0 z.
Proof. split; intros (? & ? & ?); repeat split; auto; intros; apply l1_ccm_step; auto. Qed.

(* The paper's way to say that an entry is stationary is that 0 is in r + lam sgn(a). *)
Lemma stationary_by_sgn j a r : (exists sign, in_sgn sign a /\ r + lam * sign = 0) <-> stationary j a r.
Proof.
  pose proof lam_nonnegative. rewrite <- (fixed_is_stationary j 1) by lra.
  replace (step j 1 a r) with (soft lam (a - r)) by (unfold step; simpl; unfold clip; f_equal; field).
  unfold in_sgn, soft. split; [intros (sign & [[? ?]|[[? ?]|[? ?]]] & ?); branches; nra|].
  intros Hfixed. destruct (Rtotal_order a 0) as [?|[?|?]].
  - exists (-1). branches; lra.
  - destruct (Req_dec lam 0); [exists 0; branches; lra|].
    exists (- r / lam). assert (lam * (- r / lam) = - r) by now field.
    assert (-1 <= - r / lam <= 1) by (split; branches; nra). lra.
  - exists 1. branches; lra.
Qed.

End Paper.

(* Say the goal and its hypotheses again in the words of Penalties.v, for the penalty [l1]. *)
Ltac as_l1 :=
  intros; unfold Definitions.start in *; rewrite ?l1_F, ?l1_gd, ?l1_ccd;
  repeat match goal with
  | H : Definitions.on_side _ _ |- _ => apply l1_on_side in H
  | H : Definitions.ccm_run _ _ |- _ => apply l1_ccm_run in H
  | |- Definitions.on_side _ _ => apply l1_on_side
  end.

(* Prove a statement of the paper by a lemma about any penalty. *)
Ltac by_l1 lemma := as_l1; eapply lemma; eauto using l1_feasible, l1_dom.
