(* Section 2 of the paper: the quadratic upper bound, and the soft threshold. *)

From CCD Require Export Calculus.

(* The soft threshold preserves order. *)
Lemma soft_isotone t a b : 0 <= t -> a <= b -> soft t a <= soft t b.
Proof. unfold soft; intros; branches; lra. Qed.

Section Preliminaries.
Context {P : problem}.

(** * The quadratic upper bound *)

(* The Lipschitz bound, without its square roots. *)
Lemma lipschitz_squared :
  lipschitz <-> forall p q, squared_distance (grad p) (grad q) <= L * L * squared_distance p q.
Proof.
  pose proof L_positive.
  assert (Hroot : forall p q, 0 <= distance p q /\ squared_distance p q = distance p q * distance p q).
  { intros p q. split; [apply sqrt_pos | symmetry; apply sqrt_sqrt, squared_distance_nonnegative]. }
  split; intros Hbound p q; specialize (Hbound p q);
    destruct (Hroot p q) as [? Hpoints], (Hroot (grad p) (grad q)) as [? Hgradients];
    rewrite Hpoints, Hgradients in *.
  - nra.
  - apply Rsqr_incr_0_var; unfold Rsqr; nra.
Qed.

(* With a Lipschitz gradient, f is under the parabola between any two points. *)
Lemma lipschitz_under_parabola p q : lipschitz -> under_parabola p q.
Proof.
  intros Hlipschitz. pose proof L_positive. apply under_parabola_by_slopes. intros t Ht.
  set (m := line p (diff q p) t).
  assert (Hnear : squared_distance (grad p) (grad m) <= L * L * (t * t * squared_distance p q)).
  { replace (t * t * squared_distance p q) with (squared_distance p m); [now apply lipschitz_squared|].
    as_one_sum; apply sum_eq; intros; unfold m, line, diff; ring. }
  (* In place of the Cauchy-Schwarz inequality, use 2ab <= a^2 + b^2 in each term. *)
  assert (Hproduct : 2 * L * t * (dot (grad m) (diff q p) - dot (grad p) (diff q p))
                     <= squared_distance (grad p) (grad m) + L * L * t * t * squared_distance p q).
  { termwise i Hi. pose proof (square_nonnegative (grad m i - grad p i - L * t * (q i - p i))). lra. }
  apply (Rmult_le_reg_l (2 * L * t)); nra.
Qed.

(* The same bound along one coordinate. *)
Lemma coordinate_under_parabola p c b : lipschitz -> (c < d)%nat ->
  f (put p c b) <= f p + grad p c * (b - p c) + L / 2 * ((b - p c) * (b - p c)).
Proof.
  intros Hlipschitz Hc. pose proof (lipschitz_under_parabola p (put p c b) Hlipschitz) as Hbound.
  unfold under_parabola, squared_distance in Hbound. rewrite !dot_move in Hbound by assumption.
  unfold diff in Hbound. rewrite put_same in Hbound. exact Hbound.
Qed.

(* So a partial derivative rises at a rate of at most L along its own coordinate. *)
Lemma secant_at_most_L p c b : lipschitz -> (c < d)%nat ->
  (grad (put p c b) c - grad p c) * (b - p c) <= L * ((b - p c) * (b - p c)).
Proof.
  intros Hlipschitz Hc.
  pose proof (coordinate_under_parabola p c b Hlipschitz Hc) as Hthere.
  pose proof (coordinate_under_parabola (put p c b) c (p c) Hlipschitz Hc) as Hback.
  rewrite put_put, put_id, put_same in Hback. lra.
Qed.

(** * The threshold step, in terms of slopes *)

(* F's derivatives from the right and from the left, at an entry a where f's partial derivative is g. *)
Definition right_slope (a g : R) : R := if Rle_dec 0 a then g + lam else g - lam.
Definition left_slope (a g : R) : R := if Rle_dec a 0 then g - lam else g + lam.

(* F does not fall as the entry moves outwards: up from a supersolution, or down from a subsolution. *)
Definition rises_outwards (s : side) (a g : R) : Prop :=
  match s with Super => 0 <= right_slope a g | Sub => left_slope a g <= 0 end.

(* F does not fall in either direction. *)
Definition stationary (a g : R) : Prop := left_slope a g <= 0 <= right_slope a g.

End Preliminaries.

(* Split a statement about slopes by the signs of the entries in it. *)
Ltac by_signs :=
  pose proof lam_nonnegative;
  cbv beta iota delta [stationary rises_outwards left_slope right_slope le_from] in *; branches.

Section Step.
Context {P : problem}.

(* A stationary entry rises outwards, whichever way that is. *)
Lemma stationary_rises s a g : stationary a g -> rises_outwards s a g.
Proof. intros [? ?]; destruct s; assumption. Qed.

(* Moving an entry outwards does not lower the tangent of f plus the penalty. *)
Lemma outward_move_costs s a g u : rises_outwards s a g -> le_from s a u ->
  0 <= g * (u - a) + lam * (Rabs u - Rabs a).
Proof. intros; destruct s; by_signs; nra. Qed.

(* From a stationary entry, no move does. *)
Lemma any_move_costs a g u : stationary a g -> 0 <= g * (u - a) + lam * (Rabs u - Rabs a).
Proof.
  intros Hstationary. destruct (Rle_dec a u).
  - apply (outward_move_costs Super); [now apply stationary_rises | simpl; lra].
  - apply (outward_move_costs Sub); [now apply stationary_rises | simpl; lra].
Qed.

(* The step goes to the one point that is stationary for the parabola of curvature tau. *)
Lemma step_is_stationary tau a g b : 0 < tau -> b = step tau a g <-> stationary b (g + tau * (b - a)).
Proof.
  intros Htau. unfold step, soft.
  assert (tau * (g / tau) = g) by (field; lra). assert (tau * (lam / tau) = lam) by (field; lra).
  split; intros; by_signs; nra.
Qed.

(* The half of that which is used most. *)
Lemma step_stationary tau a g : 0 < tau -> stationary (step tau a g) (g + tau * (step tau a g - a)).
Proof. intros Htau. now apply step_is_stationary. Qed.

(* So the entries that a step leaves in place are the stationary ones. *)
Lemma fixed_is_stationary tau a g : 0 < tau -> a = step tau a g <-> stationary a g.
Proof. intros Htau. rewrite step_is_stationary by assumption. now replace (g + _) with g by ring. Qed.

(* The paper's way to say that an entry is stationary is that 0 is in g + lam sgn(a). *)
Lemma stationary_by_sgn a g : (exists r, in_sgn r a /\ g + lam * r = 0) <-> stationary a g.
Proof.
  unfold in_sgn. split; [intros (r & [[? ?]|[[? ?]|[? ?]]] & ?); by_signs; nra|].
  intros Hstationary. destruct (Rtotal_order a 0) as [?|[?|?]].
  - exists (-1). by_signs; lra.
  - destruct (Req_dec lam 0); [exists 0; by_signs; lra|].
    exists (- g / lam). assert (lam * (- g / lam) = - g) by now field.
    assert (-1 <= - g / lam <= 1) by (split; by_signs; nra). lra.
  - exists 1. by_signs; lra.
Qed.

(* With tau = 1, the step is the one in the definition of a supersolution. *)
Lemma step_1 a g : step 1 a g = soft lam (a - g).
Proof. unfold step. f_equal; field. Qed.

End Step.
