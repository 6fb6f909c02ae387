(* Sums, points and orders: the bookkeeping that the paper leaves to its reader. *)

From Coq Require Export Lra Lia Psatz FunctionalExtensionality.
From CCD Require Export Penalties.

(** * Finite sums *)

(* Sums are compared term by term. *)
Lemma sum_le n a b : (forall i, (i < n)%nat -> a i <= b i) -> sum n a <= sum n b.
Proof. induction n; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.

(* Equal terms give equal sums. *)
Lemma sum_eq n a b : (forall i, (i < n)%nat -> a i = b i) -> sum n a = sum n b.
Proof. induction n; simpl; intros; [lra | f_equal; auto]. Qed.

(* Two sums add term by term. *)
Lemma sum_plus n a b : sum n a + sum n b = sum n (fun i => a i + b i).
Proof. induction n; simpl; lra. Qed.

(* Two sums subtract term by term. *)
Lemma sum_minus n a b : sum n a - sum n b = sum n (fun i => a i - b i).
Proof. induction n; simpl; lra. Qed.

(* A factor moves inside a sum. *)
Lemma sum_times n c a : c * sum n a = sum n (fun i => c * a i).
Proof. induction n; simpl; lra. Qed.

(* Zero is a sum of zeros. *)
Lemma sum_zeros n : 0 = sum n (fun _ => 0).
Proof. induction n; simpl; lra. Qed.

(* A sum with only one term other than zero equals that term. *)
Lemma sum_one_term n a c :
  (c < n)%nat -> (forall i, (i < n)%nat -> i <> c -> a i = 0) -> sum n a = a c.
Proof.
  induction n as [|n IH]; simpl; intros Hc Hzero; [lia|].
  destruct (Nat.eq_dec c n) as [->|Hne].
  - rewrite (sum_eq n a (fun _ => 0)), <- sum_zeros; [lra|]. intros; apply Hzero; lia.
  - rewrite IH, (Hzero n); auto; try lia; lra.
Qed.

(** * Replacing an entry *)

(* The entry that was replaced has its new value. *)
Lemma put_same p c a : put p c a c = a.
Proof. unfold put; destruct Nat.eq_dec; tauto. Qed.

(* The other entries keep theirs. *)
Lemma put_other p c a i : i <> c -> put p c a i = p i.
Proof. unfold put; destruct Nat.eq_dec; tauto. Qed.

(** * Tactics that the other files share *)

(* Write each side of the goal as a single sum. *)
Ltac as_one_sum :=
  unfold squared_distance, dot, total_penalty;
  repeat (rewrite sum_times || rewrite sum_plus || rewrite sum_minus).

(* Reduce an inequality between sums to the one between their terms number i. *)
Ltac termwise i Hi := as_one_sum; apply sum_le; intros i Hi; unfold line, diff.

(* Show that two points are equal by comparing their entries. *)
Ltac same_entries :=
  apply functional_extensionality; intro; unfold line, diff, put;
  repeat destruct Nat.eq_dec; subst; try tauto; try ring.

(* Treat apart the entry that [put] replaced, and any other. *)
Ltac same_or_other i c :=
  destruct (Nat.eq_dec i c) as [->|?]; [rewrite ?put_same | rewrite ?put_other by assumption].

(* Take both branches of each "if", absolute value, minimum and maximum. *)
Ltac branches :=
  unfold Rabs, Rmin, Rmax in *;
  repeat match goal with
  | |- context [if ?test then _ else _] => destruct test
  | _ : context [if ?test then _ else _] |- _ => destruct test
  end.

(* Argue once from a supersolution, and once from a subsolution. *)
Ltac both_sides s := destruct s; cbv beta iota delta [le_from] in *.

(* The second replacement of an entry overrides the first. *)
Lemma put_put p c a b : put (put p c a) c b = put p c b.
Proof. same_entries. Qed.

(* Replacing an entry by itself changes nothing. *)
Lemma put_id p c : put p c (p c) = p.
Proof. same_entries. Qed.

(* A line starts at p. *)
Lemma line_0 p v : line p v 0 = p.
Proof. same_entries. Qed.

(* The line from p towards q reaches it at t = 1. *)
Lemma line_1 p q : line p (diff q p) 1 = q.
Proof. same_entries. Qed.

(* The vector of length a along coordinate c. *)
Definition axis (c : nat) (a : R) : point := put (fun _ => 0) c a.

(* A line along an axis changes one entry. *)
Lemma line_axis p c a t : line p (axis c a) t = put p c (p c + t * a).
Proof. unfold axis; same_entries. Qed.

(* Squares are not negative, in the form that [lra] can use. *)
Lemma square_nonnegative a : 0 <= a * a.
Proof. nra. Qed.

(* The order on reals is reflexive from either side. *)
Lemma le_from_refl s a : le_from s a a.
Proof. both_sides s; lra. Qed.

(* It is transitive too. *)
Lemma le_from_trans s a b c : le_from s a b -> le_from s b c -> le_from s a c.
Proof. both_sides s; lra. Qed.

Section Vectors.
Context {P : problem}.

(* An inner product with an axis picks out one entry. *)
Lemma dot_axis g c a : (c < d)%nat -> dot g (axis c a) = g c * a.
Proof.
  intros Hc; unfold dot, axis. rewrite (sum_one_term _ _ c), put_same; auto.
  intros; rewrite put_other by assumption; ring.
Qed.

(* So does an inner product with a move along one coordinate. *)
Lemma dot_move g p c b : (c < d)%nat -> dot g (diff (put p c b) p) = g c * (b - p c).
Proof.
  intros Hc. rewrite <- dot_axis by assumption. f_equal. unfold axis; same_entries.
Qed.

(* The inner product distributes over a difference. *)
Lemma dot_diff g p q : dot g (diff q p) = dot g q - dot g p.
Proof. as_one_sum; apply sum_eq; intros; unfold diff; ring. Qed.

(* How an inner product changes when one entry does. *)
Lemma dot_put g p c a : (c < d)%nat -> dot g (put p c a) = dot g p + g c * (a - p c).
Proof. intros Hc. rewrite <- dot_move, dot_diff by assumption. ring. Qed.

(* How the penalty changes when one entry does. *)
Lemma penalty_put {G : penalty} p c a : (c < d)%nat ->
  total_penalty (put p c a) = total_penalty p + g c a - g c (p c).
Proof.
  intros Hc. enough (total_penalty (put p c a) - total_penalty p = g c a - g c (p c)) by lra.
  as_one_sum. rewrite (sum_one_term _ _ c), put_same; auto.
  intros; rewrite put_other by assumption; ring.
Qed.

(* A point stays feasible if the new entry is in the domain. *)
Lemma put_feasible {G : penalty} p c a : feasible p -> dom c a -> feasible (put p c a).
Proof. intros Hp Ha i Hi. same_or_other i c; auto. Qed.

(* A squared distance is a sum of squares. *)
Lemma squared_distance_nonnegative p q : 0 <= squared_distance p q.
Proof. rewrite (sum_zeros d). termwise i Hi. apply square_nonnegative. Qed.

(* The order on points is reflexive. *)
Lemma below_refl s p : below s p p.
Proof. intros i _; apply le_from_refl. Qed.

(* It is transitive too. *)
Lemma below_trans s p q r : below s p q -> below s q r -> below s p r.
Proof. intros Hpq Hqr i Hi. apply le_from_trans with (q i); auto. Qed.

(* Lowering one entry lowers the point. *)
Lemma put_below s p c a : le_from s a (p c) -> below s (put p c a) p.
Proof. intros Ha i Hi. same_or_other i c; auto using le_from_refl. Qed.

(* Induction over the inner iterates (k, j), in the order in which they are made. Sweep k has n k steps. *)
Lemma sweeps_induction (n : nat -> nat) (Q : nat -> nat -> Prop) :
  Q O O ->
  (forall k j, (j < n k)%nat -> Q k j -> Q k (S j)) ->
  (forall k, Q k (n k) -> Q (S k) O) ->
  forall k j, (j <= n k)%nat -> Q k j.
Proof. intros Hfirst Hstep Hsweep. induction k; induction j; intros; auto with arith. Qed.

(* The same for a cyclic method, whose sweeps have d steps. *)
Lemma run_induction (Q : nat -> nat -> Prop) :
  Q O O ->
  (forall k c, (c < d)%nat -> Q k c -> Q k (S c)) ->
  (forall k, Q k d -> Q (S k) O) ->
  forall k j, (j <= d)%nat -> Q k j.
Proof. exact (sweeps_induction (fun _ => d) Q). Qed.

(* A reflexive and transitive relation that holds over each of n steps holds over any stretch of them. *)
Lemma over_a_sweep (related : point -> point -> Prop) (w : nat -> point) n :
  (forall p, related p p) ->
  (forall p q r, related p q -> related q r -> related p r) ->
  (forall j, (j < n)%nat -> related (w (S j)) (w j)) ->
  forall i j, (i <= j)%nat -> (j <= n)%nat -> related (w j) (w i).
Proof. intros Hrefl Htrans Hstep i j. induction 1; intros; eauto with arith. Qed.

End Vectors.
