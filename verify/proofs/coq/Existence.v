(* The methods are defined: a closed convex function has a proximal map, and each step of CCM has a minimiser
   to go to. The paper takes the second for granted.

   Both come from one fact: a closed function with a bounded sublevel set has a least value. *)

From Coq Require Import Classical_Prop.
From CCD Require Export Algorithms.

(** * Least values *)

(* A property of exactly one real gives that real, as a least upper bound. So no axiom of choice is needed. *)
Lemma the_only_real (Q : R -> Prop) : (exists a, Q a) -> (forall a b, Q a -> Q b -> a = b) -> {a | Q a}.
Proof.
  intros Hsome Honly.
  assert (Hupper : forall a, Q a -> is_upper_bound Q a) by (intros a Ha b Hb; right; auto).
  destruct (completeness Q) as (bound & Habove & Hleast); [|assumption|].
  - destruct Hsome as [a Ha]. exists a. auto.
  - exists bound. destruct Hsome as [a Ha]. replace bound with a; auto using Rle_antisym.
Qed.

(* A function is closed if, wherever it is above a level or infinite, it is so nearby too. *)
Definition closed (D : R -> Prop) (h : R -> R) : Prop :=
  forall level b, ~ (D b /\ h b <= level) ->
  exists delta, 0 < delta /\ forall a, Rabs (a - b) < delta -> D a -> level < h a.

(* That is what it means for its sublevel sets to be closed. *)
Lemma closed_by_sublevels D h : closed_convex D h -> closed D h.
Proof.
  intros (_ & _ & Hclosed) level b Habove. destruct (Hclosed level b Habove) as [[delta Hdelta] Hnear].
  exists delta. split; [assumption|]. intros a Ha Hinside. apply Rnot_le_lt. intro. now apply (Hnear a).
Qed.

(* A positive multiple of a closed function, plus a continuous one, is closed. *)
Lemma closed_plus_continuous D h t e : closed D h -> 0 < t -> continuity e ->
  closed D (fun a => t * h a + e a).
Proof.
  intros Hclosed Ht Hcontinuous level b Habove.
  assert (exists floor, level < t * floor + e b /\ ~ (D b /\ h b <= floor)) as (floor & Hmargin & Hfloor).
  { assert (t * ((level - e b) / t) = level - e b) by (field; lra). set (even := _ / t) in *.
    destruct (classic (D b)) as [Hb|]; [|exists (even + 1); split; [lra | tauto]].
    assert (level < t * h b + e b) by (apply Rnot_le_lt; tauto).
    exists ((even + h b) / 2). split; [lra | intros [_ ?]; nra]. }
  destruct (Hclosed floor b Hfloor) as (near & Hnear & Hhigh).
  destruct (Hcontinuous b (t * floor + e b - level)) as (close & Hclose & Hsteady); [lra|].
  exists (Rmin near close). split; [now apply Rmin_pos|]. intros a Ha Hinside.
  apply Rmin_Rgt in Ha as [Ha Ha']. specialize (Hhigh a Ha Hinside).
  destruct (Req_dec b a) as [->|Hother]; [nra|].
  destruct (Rabs_def2 _ _ (Hsteady a (conj (conj I Hother) Ha'))). nra.
Qed.

(* Of two points, one is no higher than either. *)
Lemma better_of_two (D : R -> Prop) (h : R -> R) a b : D a -> D b ->
  exists m, D m /\ h m <= h a /\ h m <= h b.
Proof. intros. destruct (Rle_dec (h a) (h b)); [exists a | exists b]; repeat split; auto; lra. Qed.

(* A closed function with a bounded sublevel set has a least value. Take the last b such that every value is
   matched at or after b. Then every value is matched close to b, and so at b. *)
Lemma least_value_exists D h a0 low high : closed D h -> D a0 ->
  (forall a, D a -> h a <= h a0 -> low <= a <= high) -> exists b, least D h b.
Proof.
  intros Hclosed Ha0 Hbounded.
  set (matched := fun a => forall u, D u -> exists m, a <= m /\ D m /\ h m <= h u).
  destruct (completeness matched) as (b & Hupper & Hlast).
  { exists high. intros a Ha. destruct (Ha a0 Ha0) as (m & ? & Hm & Hlow).
    specialize (Hbounded m Hm Hlow). lra. }
  { exists low. intros u Hu. destruct (better_of_two D h u a0 Hu Ha0) as (m & Hm & ? & Hlow).
    exists m. repeat split; auto. now apply Hbounded. }
  enough (Hleast : forall u, D u -> D b /\ h b <= h u).
  { exists b. split; [now apply (Hleast a0) | apply Hleast]. }
  intros u Hu. apply NNPP. intros Habove. destruct (Hclosed _ _ Habove) as (delta & Hdelta & Hnear).
  enough (b <= b - delta) by lra. apply Hlast. intros a Ha. apply Rnot_lt_le. intros Hclose.
  enough (b + delta <= b) by lra. apply Hupper. intros v Hv.
  destruct (better_of_two D h u v Hu Hv) as (best & Hbest & ? & ?).
  destruct (Ha best Hbest) as (m & ? & Hm & ?). exists m. repeat split; [|assumption | lra].
  apply Rnot_lt_le. intro. enough (h u < h m) by lra. apply Hnear; [apply Rabs_def1; lra | assumption].
Qed.

(** * The proximal map exists *)

Section ProximalMap.
Variables (D : R -> Prop) (h : R -> R) (t v : R).
Hypotheses (proper : closed_convex D h) (positive : 0 < t).
Let goal (a : R) : R := t * h a + (a - v) * (a - v) / 2.

(* What the proximal map minimises is closed. *)
Lemma goal_closed : closed D goal.
Proof. apply closed_plus_continuous; [now apply closed_by_sublevels | assumption | reg]. Qed.

(* It sags below each chord at least as far as its parabola does. So it does below the higher end. *)
Lemma goal_sags a b share : D a -> D b -> goal b <= goal a -> 0 < share < 1 ->
  D (a + share * (b - a)) /\
  goal (a + share * (b - a)) <= goal a - share * (1 - share) * ((b - a) * (b - a)) / 2.
Proof.
  intros Ha Hb Hlower Hshare. destruct (proj1 (proj2 proper) a b share Ha Hb Hshare) as [Hinside Hchord].
  split; [assumption|]. apply (Rmult_le_compat_l t) in Hchord; [|lra].
  apply (Rmult_le_compat_l share) in Hlower; [|lra]. unfold goal in *. lra.
Qed.

(* Were it as low far from a0 as at a0, it would sag by 1 close to a0. A closed function cannot. *)
Lemma goal_sublevel_bounded a0 : D a0 ->
  exists reach, forall a, D a -> goal a <= goal a0 -> a0 - reach <= a <= a0 + reach.
Proof.
  intros Ha0. destruct (goal_closed (goal a0 - 1) a0) as (delta & Hdelta & Hnear); [lra|].
  exists (4 + 4 / delta). intros a Ha Hlower.
  enough (Rabs (a - a0) <= 4 + 4 / delta) by (clear Hnear; branches; lra).
  apply Rnot_lt_le. intros Hfar. set (way := Rabs (a - a0)) in *.
  assert (Hsquare : (a - a0) * (a - a0) = way * way) by apply Rsqr_abs.
  assert (0 < 4 / delta) by (apply Rdiv_lt_0_compat; lra). assert (delta * (4 / delta) = 4) by (field; lra).
  assert (exists share, share * (way * way) = 4) as [share Hshare] by (exists (4 / (way * way)); field; lra).
  assert (Hsmall : 0 < share < / 2) by (assert (16 < way * way) by nra; split; nra).
  destruct (goal_sags a0 a share Ha0 Ha Hlower) as [Hinside Hsags]; [lra|].
  apply Hnear in Hinside; [rewrite Hsquare in Hsags; clear - Hinside Hsags Hshare Hsmall; nra|].
  replace (_ - a0) with (share * (a - a0)) by ring. rewrite Rabs_mult, (Rabs_right share) by lra.
  apply (Rmult_lt_reg_r way); fold way; [lra|]. clear Hnear Hsags Hlower. nra.
Qed.

(* So it has a least value. It takes it at one point only, or it would be lower halfway between two. *)
Lemma proximal_point : {b | least D goal b}.
Proof.
  apply the_only_real.
  - destruct (proj1 proper) as [a0 Ha0]. destruct (goal_sublevel_bounded a0 Ha0) as [reach Hreach].
    exact (least_value_exists D goal a0 _ _ goal_closed Ha0 Hreach).
  - intros a b [Ha Hleast] [Hb Hleast']. destruct (goal_sags a b (/ 2)) as [Hinside Hsags]; auto; [lra|].
    specialize (Hleast _ Hinside). nra.
Qed.

End ProximalMap.

(* Those points make a proximal map. *)
Lemma proximal_map_exists D h : closed_convex D h -> {map | proximal_map D h map}.
Proof.
  intros Hproper.
  exists (fun t v =>
    match Rlt_dec 0 t with left Ht => proj1_sig (proximal_point D h t v Hproper Ht) | right _ => v end).
  intros t v Ht. destruct Rlt_dec; [apply proj2_sig | contradiction].
Qed.

(** * Each step of CCM exists

   F rises in both directions along a coordinate through its minimiser. By convexity it does so in the end
   along every parallel line, so it has a least value on each. *)

Section Existence.
Context {P : problem} {G : penalty}.
Hypotheses (convex : convexity) (strict : strictness).

(* F along coordinate c through p, without the penalties of the other entries. *)
Definition along (p : point) (c : nat) (a : R) : R := g c a + f (put p c a).

(* It has the same minimisers as F along that coordinate. *)
Lemma least_along p c b : (c < d)%nat ->
  least (dom c) (fun a => F (put p c a)) b <-> least (dom c) (along p c) b.
Proof.
  intros Hc. split; intros [Hb Hleast]; (split; [assumption|]); intros a Ha; specialize (Hleast a Ha);
    unfold F, along in *; rewrite ?penalty_put in * by assumption; lra.
Qed.

(* It is closed, because f has a derivative. *)
Lemma along_closed p c : closed (dom c) (along p c).
Proof.
  replace (along p c) with (fun a => 1 * g c a + f (line (put p c 0) (axis c 1) a)).
  - apply closed_plus_continuous; [apply closed_by_sublevels, g_is_closed_convex | lra |].
    intros a. apply derivable_continuous_pt. eexists. apply derivative_along_line, grad_is_gradient.
  - apply functional_extensionality. intros a. unfold along.
    f_equal; [ring | f_equal; unfold axis; same_entries].
Qed.

(* It lies strictly below each of its chords. *)
Lemma along_under_chord p c a b t : (c < d)%nat -> dom c a -> dom c b -> a <> b -> 0 < t < 1 ->
  dom c (a + t * (b - a)) /\ along p c (a + t * (b - a)) < (1 - t) * along p c a + t * along p c b.
Proof.
  intros Hc Ha Hb Hother Ht. destruct (penalty_under_chord c a b t Ha Hb Ht).
  pose proof (strict c Hc p a b t Hother Ht). unfold along. split; [assumption | lra].
Qed.

(* So a least value is taken at one entry only. *)
Lemma higher_elsewhere p c b a : (c < d)%nat -> least (dom c) (along p c) b -> dom c a -> b <> a ->
  along p c b < along p c a.
Proof.
  intros Hc [Hb Hleast] Ha Hother. destruct (along_under_chord p c b a (/ 2)) as [Hinside ?]; auto; [lra|].
  specialize (Hleast _ Hinside). lra.
Qed.

(* It rises over one stride from there, and at least as fast after that. So in the end it passes any level. *)
Lemma passes_any_level p c b way level : (c < d)%nat -> least (dom c) (along p c) b -> way <> 0 ->
  exists reach, forall t, dom c (b + t * way) -> along p c (b + t * way) <= level -> t <= reach.
Proof.
  intros Hc Hleast Hway. set (rate := along p c (b + way) - along p c b).
  exists (Rmax 1 ((level - along p c b) / rate)). intros t Hinside Hlow.
  destruct (Rle_dec t 1) as [|Hlong]; apply Rmax_Rle; [now left | right].
  assert (Hinverse : t * / t = 1) by (field; lra).
  destruct (along_under_chord p c b (b + t * way) (/ t)) as [Hstride Hchord]; auto;
    [apply Hleast | nra | split; nra |].
  replace (b + / t * _) with (b + way) in * by (field; lra).
  assert (Hrate : 0 < rate) by (apply Rgt_minus, higher_elsewhere; auto; lra).
  apply (Rmult_le_reg_r rate); [assumption|].
  replace (_ / rate * rate) with (level - along p c b) by (field; lra).
  apply (Rmult_lt_compat_l t) in Hchord; [|lra].
  replace (t * (_ + _)) with ((t - 1) * along p c b + along p c (b + t * way)) in Hchord by (field; lra).
  unfold rate. lra.
Qed.

(* The line through x runs halfway between the line through p and a mirror image of p. *)
Lemma parallel_line_bound x p c a : dom c (x c) -> dom c a ->
  let halfway := x c + / 2 * (a - x c) in
  dom c halfway /\ along x c halfway <= (along (line p (diff x p) 2) c (x c) + along p c a) / 2.
Proof.
  intros Hx Ha halfway. assert (Hhalf : 0 < / 2 < 1) by lra.
  destruct (penalty_under_chord c _ _ _ Hx Ha Hhalf). split; [assumption|].
  pose proof (convex (put (line p (diff x p) 2) c (x c)) (put p c a) _ Hhalf) as Hchord.
  replace (line _ _ (/ 2)) with (put x c halfway) in Hchord by (unfold halfway; same_entries; field).
  unfold along, halfway in *. lra.
Qed.

Hypothesis attained : exists xstar, minimiser xstar.

(* So F has a minimiser along every coordinate, from every point. *)
Lemma coordinate_minimiser_exists p c : (c < d)%nat -> exists b, least (dom c) (along p c) b.
Proof.
  intros Hc. destruct attained as (x & Hx & Hlowest).
  assert (Hleast : least (dom c) (along x c) (x c)).
  { apply least_along; [assumption|]. split; [auto|]. intros a Ha. rewrite put_id. auto using put_feasible. }
  set (level := (along (line p (diff x p) 2) c (x c) + along p c (x c)) / 2).
  destruct (passes_any_level x c _ (- / 2) level Hc Hleast) as [down Hdown]; [lra|].
  destruct (passes_any_level x c _ (/ 2) level Hc Hleast) as [up Hup]; [lra|].
  apply (least_value_exists _ _ (x c) (x c - down) (x c + up)); auto using along_closed. intros a Ha Hlow.
  destruct (parallel_line_bound x p c a (Hx c Hc) Ha) as [Hinside Hbound].
  specialize (Hdown (x c - a)). specialize (Hup (a - x c)).
  replace (_ * - / 2) with (/ 2 * (a - x c)) in Hdown by ring. rewrite (Rmult_comm _ (/ 2)) in Hup.
  specialize (Hdown Hinside). specialize (Hup Hinside). unfold level in *. lra.
Qed.

(** * A whole run exists *)

(* That minimiser is unique, so CCM's step is a function. Beyond the last coordinate, it stays at p. *)
Lemma next_point p c : {q | (c < d)%nat -> ccm_step p c q}.
Proof.
  destruct (Compare_dec.lt_dec c d) as [Hc|]; [|now exists p].
  destruct (the_only_real _ (coordinate_minimiser_exists p c Hc)) as [b Hb].
  - intros a b Ha Hb. destruct (Req_dec a b) as [|Hother]; [assumption|].
    pose proof (higher_elsewhere p c a b Hc Ha (proj1 Hb) Hother). pose proof (proj2 Hb a (proj1 Ha)). lra.
  - exists (put p c b). exists b. now rewrite least_along.
Qed.

(* In particular, a step can be taken from every point. *)
Lemma step_exists p c : (c < d)%nat -> exists q, ccm_step p c q.
Proof. destruct (next_point p c); eauto. Qed.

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
