(* Section 3 of the paper: what each method's step minimises, descent, and the rate of GD. *)

From CCD Require Export Proximal.

Section Algorithms.
Context {P : problem} {G : penalty}.

(** * The steps of GD and CCD *)

(* Coordinate j's share of the upper bound on F that is built at the entry a, taken at u. *)
Definition model (j : nat) (a r u : R) : R := r * (u - a) + L / 2 * ((u - a) * (u - a)) + g j u.

(* The step minimises the model, by a margin that grows with the distance from it. *)
Lemma step_beats_by_margin j a r u : dom j u ->
  model j a r (step j L a r) + L / 2 * ((u - step j L a r) * (u - step j L a r)) <= model j a r u.
Proof.
  intros Hu. pose proof (proj2 (step_stationary j L a r L_positive) u Hu). unfold model, cost in *. lra.
Qed.

(* In particular, it minimises the model. *)
Lemma step_minimises_model j a r u : dom j u -> model j a r (step j L a r) <= model j a r u.
Proof.
  intros Hu. pose proof (step_beats_by_margin j a r u Hu). pose proof (square_nonnegative (u - step j L a r)).
  pose proof L_positive. nra.
Qed.

(* GD's step minimises the sum of the models. *)
Lemma gd_step_minimises p u : feasible u ->
  dot (grad p) (diff (gd_step p) p) + L / 2 * squared_distance p (gd_step p) + total_penalty (gd_step p)
  <= dot (grad p) (diff u p) + L / 2 * squared_distance p u + total_penalty u.
Proof. intros Hu. termwise i Hi. now apply step_minimises_model, Hu. Qed.

(* GD's step leads to a feasible point. *)
Lemma gd_step_feasible p : feasible (gd_step p).
Proof. intros i _. apply step_in_domain, L_positive. Qed.

(* So from a feasible start, every iterate of GD is feasible. *)
Lemma gd_feasible x0 k : feasible x0 -> feasible (gd x0 k).
Proof. destruct k; simpl; auto using gd_step_feasible. Qed.

(* So is every inner iterate of CCD. *)
Lemma ccd_feasible x0 : feasible x0 -> forall k j, (j <= d)%nat -> feasible (ccd x0 k j).
Proof.
  intros Hstart. apply run_induction; auto. intros k c Hc Hbefore.
  apply put_feasible; [assumption | now apply gd_step_feasible].
Qed.

(* The next inner iterate of CCD. *)
Lemma ccd_next x0 k c : ccd x0 k (S c) = put (ccd x0 k c) c (gd_step (ccd x0 k c) c).
Proof. reflexivity. Qed.

(** * The step of CCM *)

(* Fermat's rule: a minimiser of F along a coordinate is stationary. *)
Lemma fermat p c b : (c < d)%nat -> least (dom c) (fun a => F (put p c a)) b ->
  stationary c b (grad (put p c b) c).
Proof.
  intros Hc [Hb Hleast]. apply (least_is_stationary c (fun a => f (put p c a))).
  - intros v. rewrite <- dot_axis by assumption.
    replace (fun t => _) with (fun t => f (line (put p c b) (axis c v) t)); [apply grad_is_gradient|].
    apply functional_extensionality. intros t. now rewrite line_axis, put_same, put_put.
  - split; [assumption|]. intros a Ha. specialize (Hleast a Ha). unfold F in Hleast.
    rewrite !penalty_put in Hleast by assumption. lra.
Qed.

(* So each step of CCM replaces one entry by a stationary one. *)
Lemma ccm_next x0 z k c : ccm_run x0 z -> (c < d)%nat ->
  exists b, z k (S c) = put (z k c) c b /\ stationary c b (grad (put (z k c) c b) c).
Proof.
  intros (_ & _ & Hsteps) Hc. destruct (Hsteps k c Hc) as (b & Hnext & Hleast). eauto using fermat.
Qed.

(* From a feasible start, every inner iterate of CCM is feasible. *)
Lemma ccm_feasible x0 z : feasible x0 -> ccm_run x0 z -> forall k j, (j <= d)%nat -> feasible (z k j).
Proof.
  intros Hstart (Hfirst & Hsweep & Hsteps). apply run_induction.
  - now rewrite Hfirst.
  - intros k c Hc Hbefore. destruct (Hsteps k c Hc) as (b & -> & Hb & _). now apply put_feasible.
  - intros k. now rewrite Hsweep.
Qed.

(** * Descent *)

(* F does not rise if f is under the parabola and no coordinate's model rises. *)
Lemma descends_with_models p q : under_parabola p q ->
  (forall i, (i < d)%nat -> model i (p i) (grad p i) (q i) <= model i (p i) (grad p i) (p i)) ->
  F q <= F p.
Proof.
  unfold under_parabola, F, model. intros Hbound Hmodels.
  enough (dot (grad p) (diff q p) + L / 2 * squared_distance p q + total_penalty q <= total_penalty p)
    by lra.
  termwise i Hi. specialize (Hmodels i Hi). lra.
Qed.

(* A step of GD does not raise F. *)
Lemma gd_step_descends p : feasible p -> under_parabola p (gd_step p) -> F (gd_step p) <= F p.
Proof.
  intros Hp Hbound. apply descends_with_models; [assumption|]. intros; now apply step_minimises_model, Hp.
Qed.

(* Nor does a step of CCD. *)
Lemma ccd_step_descends p c : lipschitz -> feasible p -> F (ccd_step p c) <= F p.
Proof.
  intros Hlipschitz Hp. apply descends_with_models; [now apply lipschitz_under_parabola|].
  intros i Hi. unfold ccd_step. same_or_other i c; [now apply step_minimises_model, Hp | lra].
Qed.

(* Nor does a step of CCM, since the point that it leaves is among those that it minimises over. *)
Lemma ccm_step_descends p c q : dom c (p c) -> ccm_step p c q -> F q <= F p.
Proof. intros Hp (b & -> & _ & Hleast). rewrite <- (put_id p c) at 2. now apply Hleast. Qed.

(* If no step of a sweep raises F, then the sweep does not. *)
Lemma sweep_descends (w : nat -> point) :
  (forall c, (c < d)%nat -> F (w (S c)) <= F (w c)) -> F (w d) <= F (w O).
Proof. intros Hsteps. apply (over_a_sweep (fun p q => F p <= F q) w d); auto with arith; intros; lra. Qed.

(* CCD descends over each step, and so over each sweep. *)
Lemma ccd_descends x0 k : lipschitz -> feasible x0 ->
  (forall c, (c < d)%nat -> F (ccd x0 k (S c)) <= F (ccd x0 k c)) /\ F (ccd x0 (S k) 0) <= F (ccd x0 k 0).
Proof.
  intros Hlipschitz Hstart. split; [|apply (sweep_descends (ccd x0 k))]; intros;
    apply ccd_step_descends, ccd_feasible; auto with arith.
Qed.

(* So does CCM. *)
Lemma ccm_descends x0 z k : feasible x0 -> ccm_run x0 z ->
  (forall c, (c < d)%nat -> F (z k (S c)) <= F (z k c)) /\ F (z (S k) O) <= F (z k O).
Proof.
  intros Hstart Hrun. pose proof Hrun as (_ & -> & Hsteps).
  split; [|apply (sweep_descends (z k))]; intros c Hc; apply (ccm_step_descends _ c); auto;
    apply (ccm_feasible x0); auto with arith.
Qed.

(** * The rate of GD *)

(* Whatever F still exceeds F(u) by after a step, the step has paid for by moving closer to u. *)
Lemma gd_step_approaches p u : convexity -> feasible u -> under_parabola p (gd_step p) ->
  F (gd_step p) - F u <= L / 2 * (squared_distance p u - squared_distance (gd_step p) u).
Proof.
  intros Hconvex Hu Hbound. pose proof (above_tangent p u Hconvex). unfold under_parabola, F in *.
  enough (dot (grad p) (diff (gd_step p) p) + L / 2 * squared_distance p (gd_step p)
          + total_penalty (gd_step p) + L / 2 * squared_distance (gd_step p) u
          <= dot (grad p) (diff u p) + L / 2 * squared_distance p u + total_penalty u) by lra.
  termwise i Hi. now apply step_beats_by_margin, Hu.
Qed.

(* Add that up over k steps. F falls, so its last value is its least. *)
Lemma gd_telescopes x0 u k : convexity -> feasible x0 -> feasible u ->
  (forall m, under_parabola (gd x0 m) (gd x0 (S m))) ->
  INR k * (F (gd x0 k) - F u) <= L / 2 * (squared_distance x0 u - squared_distance (gd x0 k) u).
Proof.
  intros Hconvex Hstart Hu Hbound. induction k as [|k IH]; [simpl; lra|].
  pose proof (gd_step_descends _ (gd_feasible x0 k Hstart) (Hbound k)).
  pose proof (gd_step_approaches _ u Hconvex Hu (Hbound k)).
  pose proof (pos_INR k). rewrite S_INR. simpl gd. nra.
Qed.

(* The rate, given the upper bound between successive iterates only. Section 5 uses it in that form. *)
Lemma gd_rate_under_parabolas x0 u k : convexity -> feasible x0 -> feasible u ->
  (forall m, under_parabola (gd x0 m) (gd x0 (S m))) -> (1 <= k)%nat ->
  F (gd x0 k) - F u <= L * squared_distance x0 u / (2 * INR k).
Proof.
  intros Hconvex Hstart Hu Hbound Hk. apply le_INR in Hk. simpl in Hk.
  pose proof (gd_telescopes x0 u k Hconvex Hstart Hu Hbound).
  pose proof (squared_distance_nonnegative (gd x0 k) u). pose proof L_positive.
  apply (Rmult_le_reg_l (INR k)); [lra|].
  replace (INR k * (L * _ / _)) with (L / 2 * squared_distance x0 u) by (field; lra). nra.
Qed.

End Algorithms.
