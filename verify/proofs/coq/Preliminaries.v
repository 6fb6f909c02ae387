(* Section 2 of the paper: the quadratic upper bound, and the soft threshold. *)

From CCD Require Export Calculus.

(* The soft threshold preserves order. *)
Lemma soft_isotone t a b : 0 <= t -> a <= b -> soft t a <= soft t b.
Proof. unfold soft; intros; branches; lra. Qed.

Section Preliminaries.
Context {P : problem}.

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

End Preliminaries.
