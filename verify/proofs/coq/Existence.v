(* CCM is defined: each of its steps has a minimiser to go to. The paper takes this for granted.

   F rises in both directions along a coordinate through its minimiser. By convexity it does so in the end
   along every parallel line, so it has a least value on each. The argument needs only that the penalty is
   convex, and continuous along a coordinate. *)

From CCD Require Export Algorithms.

(* A property of exactly one real gives that real, as a least upper bound. So no axiom of choice is needed. *)
Lemma the_only_real (Q : R -> Prop) : (exists a, Q a) -> (forall a b, Q a -> Q b -> a = b) -> {a | Q a}.
Proof.
  intros Hsome Honly.
  assert (Hupper : forall a, Q a -> is_upper_bound Q a) by (intros a Ha b Hb; right; auto).
  destruct (completeness Q) as (bound & Habove & Hleast); [|assumption|].
  - destruct Hsome as [a Ha]. exists a. auto.
  - exists bound. destruct Hsome as [a Ha]. replace bound with a; auto using Rle_antisym.
Qed.

(* A continuous function has a least value if, far enough from a0, it is never below its value at a0. *)
Lemma least_value_exists (h : R -> R) a0 down up : continuity h -> 0 <= down -> 0 <= up ->
  (forall a, a < a0 - down \/ a0 + up < a -> h a0 <= h a) -> exists b, forall a, h b <= h a.
Proof.
  intros Hcontinuous Hdown Hup Hfar.
  destruct (continuity_ab_min h (a0 - down) (a0 + up)) as (b & Hnear & _); [lra | auto |].
  exists b. intros a. specialize (Hfar a). pose proof (Hnear a). pose proof (Hnear a0). lra.
Qed.

Section Existence.
Context {P : problem}.

(** * F is convex, and along a coordinate it is strictly convex and continuous *)

(* The penalty lies on or below each of its chords. *)
Lemma penalty_convex p q t : 0 < t < 1 ->
  lam * norm1 (line p (diff q p) t) <= (1 - t) * (lam * norm1 p) + t * (lam * norm1 q).
Proof.
  intros Ht. enough (norm1 (line p (diff q p) t) <= (1 - t) * norm1 p + t * norm1 q).
  - pose proof lam_nonnegative. nra.
  - termwise i Hi. branches; nra.
Qed.

(* The penalty is continuous along a coordinate. *)
Lemma penalty_continuous p c : (c < d)%nat -> continuity (fun a => lam * norm1 (put p c a)).
Proof.
  intros Hc. replace (fun a => _) with (fun a => lam * (norm1 p + Rabs a - Rabs (p c))).
  - generalize lam (norm1 p) (Rabs (p c)). intros. reg.
  - apply functional_extensionality. intros a. now rewrite norm1_put.
Qed.

(* So is F, because f has a derivative. *)
Lemma F_continuous p c : (c < d)%nat -> continuity (fun a => F (put p c a)).
Proof.
  intros Hc. apply (continuity_plus (fun a => f (put p c a))); [|now apply penalty_continuous].
  replace (fun a => _) with (fun a => f (line (put p c 0) (axis c 1) a)).
  - intros a. apply derivable_continuous_pt. eexists. apply derivative_along_line, grad_is_gradient.
  - apply functional_extensionality. intros a. f_equal. unfold axis; same_entries.
Qed.

Hypotheses (convex : convexity) (strict : strictness).

(* F lies on or below each of its chords. *)
Lemma F_convex p q t : 0 < t < 1 -> F (line p (diff q p) t) <= (1 - t) * F p + t * F q.
Proof. intros Ht. pose proof (convex p q t Ht). pose proof (penalty_convex p q t Ht). unfold F. lra. Qed.

(* Along a coordinate it lies strictly below them, so a least value is taken at one entry only. *)
Lemma higher_elsewhere p c b a : (c < d)%nat -> (forall u, F (put p c b) <= F (put p c u)) -> b <> a ->
  F (put p c b) < F (put p c a).
Proof.
  intros Hc Hleast Hother. assert (Hhalf : 0 < / 2 < 1) by lra.
  pose proof (strict c Hc p b a _ Hother Hhalf).
  pose proof (penalty_convex (put p c b) (put p c a) _ Hhalf) as Hpenalty.
  replace (line _ _ _) with (put p c (b + / 2 * (a - b))) in Hpenalty by same_entries.
  specialize (Hleast (b + / 2 * (a - b))). unfold F in *. lra.
Qed.

(** * Each step exists *)

(* If F rises over one stride from p, then it rises at least as fast over any longer way. *)
Lemma rise_continues p v t : 1 < t -> t * (F (line p v 1) - F p) <= F (line p v t) - F p.
Proof.
  intros Ht. assert (Hinverse : t * / t = 1) by (field; lra).
  assert (Hshare : 0 < / t < 1) by (split; nra).
  pose proof (F_convex p (line p v t) _ Hshare) as Hchord.
  replace (line p (diff _ _) _) with (line p v 1) in Hchord by (same_entries; field; lra).
  apply Rle_trans with (t * / t * (F (line p v t) - F p)); [nra | rewrite Hinverse; lra].
Qed.

(* Then F also rises in the end along the parallel line from any q. That is because the line from p runs
   halfway between that line and the mirror image of q in p. *)
Lemma parallel_line_rises p v q : F p < F (line p v 1) ->
  exists reach, 0 <= reach /\ forall t, reach < t -> F q <= F (line q v t).
Proof.
  intros Hrises. set (mirror := line q (diff p q) 2). set (rate := F (line p v 1) - F p).
  set (needed := (F q + F mirror - 2 * F p) / rate).
  assert (Hneeded : needed * rate = F q + F mirror - 2 * F p) by (unfold needed, rate; field; lra).
  exists (Rmax 2 needed). split; [branches; lra|]. intros t Ht. apply Rmax_Rlt in Ht as [Hlong Henough].
  assert (Hhalfway : F (line p v (t / 2)) <= (1 - / 2) * F mirror + / 2 * F (line q v t)).
  { replace (line p v _) with (line mirror (diff (line q v t) mirror) (/ 2)); [apply F_convex; lra|].
    unfold mirror. same_entries. field. }
  assert (t / 2 * rate <= F (line p v (t / 2)) - F p) by (apply rise_continues; lra).
  assert (0 < rate) by (unfold rate; lra). nra.
Qed.

Hypothesis attained : exists xstar, minimiser xstar.

(* F rises both ways along a coordinate from its minimiser, and so in the end from every point. *)
Lemma coordinate_rises p c way : (c < d)%nat -> way <> 0 ->
  exists reach, 0 <= reach /\ forall t, reach < t -> F p <= F (line p (axis c way) t).
Proof.
  intros Hc Hway. destruct attained as [xstar Hleast]. apply (parallel_line_rises xstar).
  rewrite line_axis, <- (put_id xstar c) at 1. apply higher_elsewhere; [assumption | | lra].
  intros u. rewrite put_id. apply Hleast.
Qed.

(* So F has a minimiser along every coordinate, from every point. *)
Lemma coordinate_minimiser_exists p c : (c < d)%nat -> exists b, forall a, F (put p c b) <= F (put p c a).
Proof.
  intros Hc.
  destruct (coordinate_rises p c (-1)) as (down & ? & Hdown); [assumption | lra |].
  destruct (coordinate_rises p c 1) as (up & ? & Hup); [assumption | lra |].
  apply (least_value_exists (fun a => F (put p c a)) (p c) down up); auto using F_continuous.
  intros a [Hlow|Hhigh]; rewrite put_id.
  - replace (put p c a) with (line p (axis c (-1)) (p c - a)); [apply Hdown; lra | unfold axis; same_entries].
  - replace (put p c a) with (line p (axis c 1) (a - p c)); [apply Hup; lra | unfold axis; same_entries].
Qed.

(** * A whole run exists *)

(* That minimiser is unique, so CCM's step is a function. Beyond the last coordinate, it stays at p. *)
Lemma next_point p c : {q | (c < d)%nat -> ccm_step p c q}.
Proof.
  destruct (Compare_dec.lt_dec c d) as [Hc|]; [|now exists p].
  destruct (the_only_real _ (coordinate_minimiser_exists p c Hc)) as [b Hb].
  - intros a b Ha Hb. destruct (Req_dec a b) as [|Hother]; [assumption|].
    pose proof (higher_elsewhere p c a b Hc Ha Hother). specialize (Hb a). lra.
  - exists (put p c b). now exists b.
Qed.

(* The point after the first j steps of a sweep from p. *)
Fixpoint ccm_steps (p : point) (j : nat) : point :=
  match j with O => p | S c => proj1_sig (next_point (ccm_steps p c) c) end.

(* Sweep after sweep, those steps make a run. *)
Lemma run_exists x0 : exists z, ccm_run x0 z.
Proof.
  exists (fun k => ccm_steps (Nat.iter k (fun p => ccm_steps p d) x0)). repeat split.
  intros k c. exact (proj2_sig (next_point _ c)).
Qed.

End Existence.
