(* The remarks of sections 3 and 4 on quadratics and Hessians. *)

From CCD Require Export Sides.

Section Hessians.
Context {P : problem}.

(* Raising the other entries never raises a partial derivative. *)
Definition others_lower_the_slope : Prop :=
  forall p q c, (c < d)%nat -> below Super p q -> q c = p c -> grad q c <= grad p c.

(* That and the Lipschitz bound give isotonicity: raise the other entries first, and then entry c. *)
Lemma isotone_by_cross_effects : lipschitz -> others_lower_the_slope -> isotonicity.
Proof.
  intros Hlipschitz Hothers p q Hbelow c Hc. pose proof L_positive.
  assert (Hfirst : grad (put q c (p c)) c <= grad p c).
  { apply Hothers; auto using put_same. intros i Hi. simpl. same_or_other i c; auto; lra. }
  assert (Hthen : grad q c - grad (put q c (p c)) c <= L * (q c - p c)).
  { destruct (Hbelow c Hc) as [Hraised | ->]; [|rewrite put_id; lra].
    pose proof (secant_at_most_L (put q c (p c)) c (q c) Hlipschitz Hc) as Hsecant.
    rewrite put_put, put_id, put_same in Hsecant. nra. }
  apply (Rmult_le_reg_l L); [assumption|]. field_simplify; lra.
Qed.

(* With no positive entry off the diagonal, raising the other entries lowers the product with row c. *)
Lemma row_product_falls A p q c : off_diagonal_nonpositive A ->
  (c < d)%nat -> below Super p q -> q c = p c -> dot (A c) (diff q p) <= 0.
Proof.
  intros Hsigns Hc Hbelow Hsame. rewrite (sum_zeros d). termwise i Hi.
  destruct (Nat.eq_dec c i) as [<-|Hother]; [rewrite Hsame; lra|].
  specialize (Hsigns c i Hc Hi Hother). specialize (Hbelow i Hi). simpl in Hbelow. nra.
Qed.

(* By the mean value theorem, a Hessian with those signs gives isotonicity. *)
Lemma isotone_by_hessian H :
  lipschitz -> hessian H -> (forall p, off_diagonal_nonpositive (H p)) -> isotonicity.
Proof.
  intros Hlipschitz Hhessian Hsigns. apply isotone_by_cross_effects; [assumption|].
  intros p q c Hc Hbelow Hsame.
  destruct (MVT_cor2 (fun t => grad (line p (diff q p) t) c)
    (fun t => dot (H (line p (diff q p) t) c) (diff q p)) 0 1 Rlt_0_1) as (t & Hmean & _).
  - intros t _. apply (derivative_along_line (fun r => grad r c)), Hhessian, Hc.
  - rewrite line_0, line_1 in Hmean.
    pose proof (row_product_falls _ p q c (Hsigns (line p (diff q p) t)) Hc Hbelow Hsame). lra.
Qed.

End Hessians.

Section Quadratics.
Context {P : problem} {G : penalty} (A : matrix) (b : point).
Hypothesis is_quadratic : quadratic A b.

(* Along one coordinate, a quadratic is a parabola of curvature A c c. *)
Lemma quadratic_along p c a : (c < d)%nat ->
  f (put p c a) = f p + (dot (A c) p + b c) * (a - p c) + A c c / 2 * ((a - p c) * (a - p c)).
Proof.
  intros Hc. destruct is_quadratic as [Hsymmetric Hvalue].
  assert (Hrows : dot (fun i => dot (A i) (put p c a)) p
                  = dot (fun i => dot (A i) p) p + (a - p c) * dot (A c) p).
  { unfold dot at 1 3 5. rewrite sum_times, sum_plus. apply sum_eq. intros i Hi.
    rewrite dot_put, (Hsymmetric c i) by assumption. ring. }
  rewrite !Hvalue, !dot_put, Hrows by assumption. lra.
Qed.

(* So its gradient is Ax + b. *)
Lemma quadratic_gradient p c : (c < d)%nat -> grad p c = dot (A c) p + b c.
Proof.
  intros Hc. rewrite <- (Rmult_1_r (grad p c)), <- dot_axis by assumption.
  apply (uniqueness_limite _ _ _ _ (grad_is_gradient p (axis c 1))).
  apply derivative_of_parabola with (f p) (A c c / 2).
  intros r. rewrite line_axis, quadratic_along by assumption. ring.
Qed.

(* And its Hessian is A. *)
Lemma quadratic_hessian : hessian (fun _ => A).
Proof.
  intros p v c Hc. apply derivative_of_parabola with (grad p c) 0. intros r.
  rewrite !quadratic_gradient by assumption.
  enough (dot (A c) (line p v r) = dot (A c) p + r * dot (A c) v) by lra.
  as_one_sum; apply sum_eq; intros; unfold line; ring.
Qed.

(* A step of CCM is the proximal step with tau = A c c. *)
Lemma ccm_on_a_quadratic x0 z k c : ccm_run x0 z -> (c < d)%nat -> 0 < A c c ->
  z k (S c) c = step c (A c c) (z k c c) (dot (A c) (z k c) + b c).
Proof.
  intros Hrun Hc Hcurved. destruct (ccm_next x0 z k c Hrun Hc) as (a & -> & Hstationary).
  rewrite put_same. apply step_is_stationary; [assumption|].
  rewrite quadratic_gradient, dot_put in Hstationary by assumption.
  replace (_ + _ + _) with (dot (A c) (z k c) + A c c * (a - z k c c) + b c) by ring. assumption.
Qed.

(* Conversely, that step is a step of CCM. *)
Lemma proximal_step_is_ccm p c : (c < d)%nat -> 0 < A c c ->
  ccm_step p c (put p c (step c (A c c) (p c) (dot (A c) p + b c))).
Proof.
  intros Hc Hcurved. eexists. split; [reflexivity|].
  destruct (step_stationary c _ (p c) (dot (A c) p + b c) Hcurved) as [Hinside Hcosts].
  split; [assumption|]. intros a Ha. specialize (Hcosts a Ha).
  set (new := step _ _ _ _) in *. pose proof (square_nonnegative (a - new)).
  unfold F, cost in *. rewrite !quadratic_along, !penalty_put by assumption. nra.
Qed.

(* A parabola lies strictly below its chords exactly when its curvature is positive. *)
Lemma strict_by_diagonal c : (c < d)%nat -> strict_along c <-> 0 < A c c.
Proof.
  intros Hc. split.
  - intros Hstrict. specialize (Hstrict (fun _ => 0) 0 1 (/ 2)).
    rewrite !quadratic_along in Hstrict by assumption. lra.
  - intros Hcurved p u v t Hdiffer Ht. rewrite !quadratic_along by assumption.
    assert (0 < (v - u) * (v - u)) by (apply Rlt_0_sqr; lra).
    assert (0 < t * (1 - t)) by nra.
    assert (0 < A c c * (t * (1 - t) * ((v - u) * (v - u)))) by auto using Rmult_lt_0_compat.
    lra.
Qed.

(* If A i j were positive, raising entry j would lower entry i of x - grad x / L. *)
Lemma isotone_needs_signs : isotonicity -> off_diagonal_nonpositive A.
Proof.
  intros Hisotone i j Hi Hj Hother. set (origin := fun _ : nat => 0).
  assert (Hraised : below Super origin (put origin j 1)).
  { intros e _. simpl. same_or_other e j; unfold origin; lra. }
  pose proof (gradient_change_bounded Hisotone Super _ _ i Hraised Hi) as Hchange.
  rewrite !quadratic_gradient, dot_put, put_other in Hchange by assumption.
  simpl in Hchange. unfold origin in Hchange. lra.
Qed.

(* So for a quadratic, the signs of A decide isotonicity. *)
Lemma isotone_by_signs : lipschitz -> isotonicity <-> off_diagonal_nonpositive A.
Proof.
  intros Hlipschitz. split; [apply isotone_needs_signs|].
  intros Hsigns. apply (isotone_by_hessian (fun _ => A)); auto using quadratic_hessian.
Qed.

End Quadratics.
