(* The proximal step in terms of slopes. All that the later files know of the penalty is here.

   Throughout, entry j is a, and f's partial derivative there is r. *)

From CCD Require Export Preliminaries.

Section Proximal.
Context {G : penalty} (j : nat).

(** * Convexity *)

(* The penalty is finite along each of its chords, and lies on or below it. *)
Lemma penalty_under_chord a b t : dom j a -> dom j b -> 0 < t < 1 ->
  dom j (a + t * (b - a)) /\ g j (a + t * (b - a)) <= (1 - t) * g j a + t * g j b.
Proof. apply g_is_closed_convex. Qed.

(* The same, for an entry m that is known to lie between the ends. *)
Lemma penalty_between s a m b : dom j a -> dom j b -> le_from s a m -> le_from s m b ->
  dom j m /\ exists t, 0 <= t <= 1 /\ m = a + t * (b - a) /\ g j m <= (1 - t) * g j a + t * g j b.
Proof.
  intros Ha Hb Ham Hmb.
  destruct (Req_dec m a) as [->|?]; [split; [assumption | exists 0; lra]|].
  destruct (Req_dec m b) as [->|?]; [split; [assumption | exists 1; lra]|].
  assert (exists t, m = a + t * (b - a)) as [t ->].
  { exists ((m - a) / (b - a)). field. both_sides s; lra. }
  assert (Ht : 0 < t < 1) by (both_sides s; split; nra).
  destruct (penalty_under_chord a b t Ha Hb Ht). split; [assumption | exists t; lra].
Qed.

(** * Slopes *)

(* What a move from a to u adds to the tangent of f plus the penalty. *)
Definition cost (a r u : R) : R := r * (u - a) + g j u - g j a.

(* F does not fall as the entry moves outwards: up from a supersolution, or down from a subsolution. *)
Definition rises_outwards (s : side) (a r : R) : Prop :=
  dom j a /\ forall u, dom j u -> le_from s a u -> 0 <= cost a r u.

(* F does not fall in either direction. That is, -r is a subgradient of the penalty at a. *)
Definition stationary (a r : R) : Prop := dom j a /\ forall u, dom j u -> 0 <= cost a r u.

(* A stationary entry rises outwards, whichever way that is. *)
Lemma stationary_rises s a r : stationary a r -> rises_outwards s a r.
Proof. intros [? ?]; split; auto. Qed.

(* Conversely, an entry that rises both ways is stationary. *)
Lemma rises_both_ways a r : rises_outwards Super a r -> rises_outwards Sub a r -> stationary a r.
Proof.
  intros [Ha Hup] [_ Hdown]. split; [assumption|]. intros u Hu.
  destruct (Rle_dec a u); [apply Hup | apply Hdown]; simpl; auto; lra.
Qed.

(* If F rises outwards from b, then it does so from further out, and with a steeper f. *)
Lemma rises_further_out s b h a r : rises_outwards s b h -> dom j a -> le_from s b a -> le_from s h r ->
  rises_outwards s a r.
Proof.
  intros [Hb Hrises] Ha Hba Hsteeper. split; [assumption|]. intros u Hu Hau.
  specialize (Hrises u Hu (le_from_trans _ _ _ _ Hba Hau)).
  destruct (penalty_between s b a u Hb Hu Hba Hau) as (_ & t & Ht & Hshare & Hchord).
  assert (0 <= (r - h) * (u - a)) by (clear - Hau Hsteeper; both_sides s; nra).
  assert (0 <= (1 - t) * cost b h u) by (apply Rmult_le_pos; lra).
  unfold cost in *. subst a. lra.
Qed.

(* A stationary entry can lie above a supersolution's only if the partial derivative is no higher there. *)
Lemma outward_move_is_flat s a r b h : rises_outwards s a r -> stationary b h ->
  le_from s b a \/ a <> b /\ (h - r) * (b - a) <= 0.
Proof.
  intros [Ha Hthere] [Hb Hback]. specialize (Hthere b Hb). specialize (Hback a Ha). unfold cost in *.
  both_sides s; lra.
Qed.

(* So it lies below, if the partial derivative would be higher were it above. *)
Lemma stationary_below s a r b h : rises_outwards s a r -> stationary b h ->
  (le_from s a b -> a <> b -> 0 < (h - r) * (b - a)) -> le_from s b a.
Proof.
  intros Hrises Hstationary Hhigher. pose proof (outward_move_is_flat s a r b h Hrises Hstationary).
  both_sides s; lra.
Qed.

(* Fermat's rule: if b minimises the penalty plus a function h with slope r at b, then b is stationary. *)
Lemma least_is_stationary (h : R -> R) b r :
  (forall v, derivable_pt_lim (fun t => h (b + t * v)) 0 (r * v)) ->
  least (dom j) (fun a => h a + g j a) b -> stationary b r.
Proof.
  intros Hslope [Hb Hleast]. split; [assumption|]. intros u Hu.
  enough (- (r * (u - b)) <= g j u - g j b) by (unfold cost; lra).
  apply (derivative_at_most _ _ _ 1 (derivable_pt_lim_opp _ _ _ (Hslope (u - b))) Rlt_0_1).
  intros t Ht. destruct (penalty_under_chord b u t Hb Hu Ht) as [Hinside Hchord].
  specialize (Hleast _ Hinside). unfold opp_fct. rewrite Rmult_0_l, Rplus_0_r. lra.
Qed.

(** * The step *)

(* The step goes to a point that is stationary for the parabola of curvature tau. *)
Lemma step_stationary tau a r : 0 < tau -> stationary (step j tau a r) (r + tau * (step j tau a r - a)).
Proof.
  intros Htau. destruct (prox_is_proximal j (/ tau) (a - r / tau)) as [Hinside Hleast];
    [now apply Rinv_0_lt_compat|].
  fold (step j tau a r) in *. set (b := step j tau a r) in *. set (v := a - r / tau) in *.
  apply (least_is_stationary (fun u => tau / 2 * ((u - v) * (u - v)))).
  - intros e. apply derivative_of_parabola with (tau / 2 * ((b - v) * (b - v))) (tau / 2 * (e * e)).
    intros t. unfold v. field. lra.
  - split; [assumption|]. intros u Hu. specialize (Hleast u Hu).
    apply (Rmult_le_compat_l tau) in Hleast; [|lra].
    rewrite !Rmult_plus_distr_l, <- !Rmult_assoc, Rinv_r in Hleast; lra.
Qed.

(* In particular, it stays where the penalty is finite. *)
Lemma step_in_domain tau a r : 0 < tau -> dom j (step j tau a r).
Proof. intros Htau. now apply step_stationary. Qed.

(* It goes below any entry b from which that parabola and the penalty rise outwards, and below no other. *)
Lemma step_below s tau a r b : 0 < tau -> dom j b ->
  le_from s (step j tau a r) b <-> rises_outwards s b (r + tau * (b - a)).
Proof.
  intros Htau Hb. pose proof (step_stationary tau a r Htau) as Hstep. set (new := step j tau a r) in *. split.
  - intros Hbelow. apply (rises_further_out s _ _ _ _ (stationary_rises s _ _ Hstep)); auto.
    both_sides s; nra.
  - intros Hrises. apply (stationary_below s _ _ _ _ Hrises Hstep). intros _ Hmoves.
    assert (0 < (new - b) * (new - b)) by (apply Rlt_0_sqr; lra). nra.
Qed.

(* So no other point is stationary for the parabola. *)
Lemma step_is_stationary tau a r b : 0 < tau -> b = step j tau a r <-> stationary b (r + tau * (b - a)).
Proof.
  intros Htau. split; [intros ->; now apply step_stationary|]. intros Hstationary.
  apply Rle_antisym; [apply (step_below Sub) | apply (step_below Super)];
    auto using stationary_rises; apply Hstationary.
Qed.

(* So the entries that a step leaves in place are the stationary ones. *)
Lemma fixed_is_stationary tau a r : 0 < tau -> a = step j tau a r <-> stationary a r.
Proof. intros Htau. rewrite step_is_stationary by assumption. now replace (r + _) with r by ring. Qed.

(* A step of any length goes inwards exactly when F rises outwards. *)
Lemma step_inwards s tau a r : 0 < tau -> dom j a -> le_from s (step j tau a r) a <-> rises_outwards s a r.
Proof. intros Htau Ha. rewrite step_below by assumption. now replace (r + _) with r by ring. Qed.

(* One step is below another if its parabola is the steeper at the other's end. *)
Lemma steeper_step_below s tau a r sigma b h : 0 < tau -> 0 < sigma ->
  le_from s (h + sigma * (step j sigma b h - b)) (r + tau * (step j sigma b h - a)) ->
  le_from s (step j tau a r) (step j sigma b h).
Proof.
  intros Htau Hsigma Hsteeper. apply step_below; auto using step_in_domain.
  apply (rises_further_out s _ _ _ _ (stationary_rises s _ _ (step_stationary sigma b h Hsigma)));
    auto using step_in_domain, le_from_refl.
Qed.

(* From a side, a longer step goes further inwards. *)
Lemma longer_step_goes_further s tau sigma a r : rises_outwards s a r -> 0 < tau <= sigma ->
  le_from s (step j tau a r) (step j sigma a r).
Proof.
  intros Hrises Hlonger. apply steeper_step_below; try lra.
  apply (step_inwards s sigma) in Hrises; [both_sides s; nra | lra | apply Hrises].
Qed.

End Proximal.
