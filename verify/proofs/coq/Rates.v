(* Section 5 of the paper: from the order of the iterates to the order of their values, and the rates. *)

From CCD Require Export Orders.

Section Rates.
Context {P : problem} {G : penalty} (s : side).
Hypothesis convex : convexity.

(* F rises outwards from a supersolution in every coordinate, so by convexity it is higher above it. *)
Lemma value_follows_order p q : on_side s p -> feasible q -> below s p q -> F p <= F q.
Proof.
  rewrite on_side_by_slopes. intros Hside Hq Hbelow.
  apply no_fall_by_coordinates; [assumption|]. intros i Hi. apply Hside; auto.
Qed.

Variable x0 : point.
Hypotheses (isotone : isotonicity) (starts : start s x0).

(* GD's iterates are ordered, so its rate holds with isotonicity in place of the Lipschitz bound. *)
Lemma gd_rate_from_side u k : feasible u -> (1 <= k)%nat ->
  F (gd x0 k) - F u <= L * squared_distance x0 u / (2 * INR k).
Proof.
  intros Hu. apply gd_rate_under_parabolas; [assumption | apply starts | assumption |].
  intros m. apply (ordered_under_parabola isotone s). now apply gd_falls.
Qed.

Variables (o : schedule) (w : nat -> nat -> point).
Hypothesis method : safe_and_full s o x0 w.

(* The iterate of a safe and full method, such as CCD or CCM, is a supersolution below GD's. So F is lower. *)
Lemma method_value_below_gd k : F (w k O) <= F (gd x0 k).
Proof.
  apply value_follows_order.
  - apply (method_on_side s isotone o x0); auto with arith.
  - apply gd_feasible, starts.
  - now apply (method_below_gd s isotone o).
Qed.

(* So the method inherits GD's rate. *)
Lemma method_rate u k : feasible u -> (1 <= k)%nat ->
  F (w k O) - F u <= L * squared_distance x0 u / (2 * INR k).
Proof.
  intros Hu Hk. pose proof (gd_rate_from_side u k Hu Hk). pose proof (method_value_below_gd k). lra.
Qed.

End Rates.
