(* One small problem, to show that the theorems are about the right thing.

   It meets every hypothesis at once, from both sides, so no theorem holds merely because its hypotheses
   conflict. A test compares the iterates that Coq derives for it with those of the Python solvers. *)

From Coq Require List.
From CCD Require Import Quadratics Lasso.
Import Definitions List.ListNotations.
Open Scope list_scope.

(** * The problem: f(x) = x'Ax/2 + b'x with A = [[2, -1], [-1, 3]] and b = (-1, 2), lam = 1 and L = 4 *)

Definition pair (u v : R) : point := fun i => match i with O => u | _ => v end.
Definition A : matrix := fun i => match i with O => pair 2 (-1) | _ => pair (-1) 3 end.
Definition b : point := pair (-1) 2.

Definition value (p : point) : R :=
  let u := p 0%nat in let v := p 1%nat in u * u - u * v + 3 / 2 * v * v - u + 2 * v.
Definition gradient (p : point) : point :=
  let u := p 0%nat in let v := p 1%nat in pair (2 * u - v - 1) (3 * v - u + 2).

(* The curvature of f along the direction w, which is w'Aw/2. *)
Definition curvature (w : point) : R :=
  let u := w 0%nat in let v := w 1%nat in u * u - u * v + 3 / 2 * v * v.

(* Along any line, f is a parabola whose slope is given by [gradient]. *)
Lemma gradient_is_right p v :
  derivable_pt_lim (fun t => value (line p v t)) 0 (sum 2 (fun i => gradient p i * v i)).
Proof.
  apply derivative_of_parabola with (value p) (curvature v). intros r.
  unfold value, curvature, line; simpl; field.
Qed.

#[local] Instance small : problem := {|
  d := 2; f := value; grad := gradient; lam := 1; L := 4;
  lam_nonnegative := Rle_0_1; L_positive := ltac:(lra); grad_is_gradient := gradient_is_right
|}.

Definition first_point (s : side) : point := match s with Super => pair 4 4 | Sub => pair (-4) (-4) end.

(* Take each of the two coordinates in turn. *)
Ltac each_coordinate i Hi := simpl in Hi; destruct i as [|[|i]]; [| |lia].

(** * It meets every hypothesis *)

(* f is the quadratic that the heading says. *)
Lemma is_quadratic : quadratic A b.
Proof.
  split.
  - intros i j Hi Hj. each_coordinate i Hi; each_coordinate j Hj; reflexivity.
  - intros p. unfold dot; simpl; unfold value; field.
Qed.

(* Both entries off the diagonal are -1. *)
Lemma has_signs : off_diagonal_nonpositive A.
Proof. intros i j Hi Hj Hother. each_coordinate i Hi; each_coordinate j Hj; simpl; lia || lra. Qed.

(* Those on it are 2 and 3. *)
Lemma has_positive_diagonal c : (c < d)%nat -> 0 < A c c.
Proof. intros Hc. each_coordinate c Hc; simpl; lra. Qed.

(* A chord is above f by t (1 - t) times the curvature, which is a sum of squares. *)
Lemma is_convex : convexity.
Proof.
  intros p q t Ht.
  assert (Hcurved : forall w, 0 <= curvature w).
  { intros w. unfold curvature. generalize (w 0%nat) (w 1%nat). intros; nra. }
  assert (Hgap : 0 <= t * (1 - t) * curvature (diff q p)) by (apply Rmult_le_pos; [nra | auto]).
  simpl. unfold value, curvature, line, diff in *. lra.
Qed.

(* For w = (u, v), 16 |w|^2 - |Aw|^2 is 5 (u + v)^2 + 6 u^2 + v^2. *)
Lemma is_lipschitz : lipschitz.
Proof.
  apply lipschitz_squared. intros p q.
  pose proof (square_nonnegative (diff q p 0%nat + diff q p 1%nat)).
  pose proof (square_nonnegative (diff q p 0%nat)). pose proof (square_nonnegative (diff q p 1%nat)).
  unfold squared_distance, dot, diff in *. simpl. lra.
Qed.

(* (4, 4) is a supersolution, and (-4, -4) is a subsolution. *)
Lemma starts s : start s (first_point s).
Proof. intros i Hi. each_coordinate i Hi; destruct s; simpl; unfold soft; branches; lra. Qed.

(* The point (0, -1/3) is on both sides, so it is a minimiser. *)
Lemma has_minimiser : minimiser (pair 0 (-1/3)).
Proof.
  apply l1_minimiser, (both_sides_minimise (G := l1) _ is_convex).
  split; apply l1_on_side; intros i Hi; each_coordinate i Hi; simpl; unfold soft; branches; lra.
Qed.

(* The signs of A give isotonicity. *)
Lemma is_isotone : isotonicity.
Proof. exact (proj2 (isotone_by_signs A b is_quadratic is_lipschitz) has_signs). Qed.

(* Its diagonal gives strictness. *)
Lemma is_strict : strictness.
Proof. intros c Hc. apply (strict_by_diagonal A b is_quadratic c Hc), has_positive_diagonal, Hc. Qed.

(* A run of CCM, by the formula for quadratics. *)
Fixpoint exact_steps (p : point) (j : nat) : point :=
  match j with
  | O => p
  | S c => let q := exact_steps p c in put q c (step (A c c) (q c) (dot (A c) q + b c))
  end.
Definition exact_run (x0 : point) (k j : nat) : point :=
  exact_steps (Nat.iter k (fun p => exact_steps p d) x0) j.

(* Each of its steps does minimise F along its coordinate. *)
Lemma exact_run_is_ccm x0 : ccm_run x0 (exact_run x0).
Proof.
  repeat split. intros k c Hc.
  apply l1_ccm_step, (proximal_step_is_ccm (G := l1) A b is_quadratic); auto using has_positive_diagonal.
Qed.

Theorem every_hypothesis_holds s :
  convexity /\ lipschitz /\ isotonicity /\ start s (first_point s) /\ strictness /\
  ccm_run (first_point s) (exact_run (first_point s)) /\ minimiser (pair 0 (-1/3)) /\
  quadratic A b /\ hessian (fun _ => A) /\ off_diagonal_nonpositive A.
Proof.
  pose proof is_isotone. pose proof is_strict. pose proof (quadratic_hessian A b is_quadratic).
  auto 12 using is_convex, is_lipschitz, starts, exact_run_is_ccm, has_minimiser, is_quadratic, has_signs.
Qed.

(** * The first iterates of the three methods *)

(* The points w 0, w 1, ... have the entries in the list. *)
Fixpoint visits (w : nat -> point) (entries : list (R * R)) : Prop :=
  match entries with
  | [] => True
  | (u, v) :: later => (w O 0%nat = u /\ w O 1%nat = v) /\ visits (fun k => w (S k)) later
  end.

(* One sweep, as a relation between the entries (u, v) before it and (u', v') after it. *)
Definition sweep_rule := R -> R -> R -> R -> Prop.
Definition obeys (w : nat -> point) (rule : sweep_rule) : Prop :=
  forall k, rule (w k 0%nat) (w k 1%nat) (w (S k) 0%nat) (w (S k) 1%nat).

(* The rules hold for any penalty, since BoundedExample.v uses them too. *)
Section Rules.
Context (G : penalty).
Import Penalties.

(* GD takes both steps from the old point. *)
Lemma gd_rule x0 :
  obeys (gd x0) (fun u v u' v' => u' = step 0 4 u (2 * u - v - 1) /\ v' = step 1 4 v (3 * v - u + 2)).
Proof. split; reflexivity. Qed.

(* CCD's second step sees the new first entry. *)
Lemma ccd_rule x0 :
  obeys (fun k => ccd x0 k 0)
    (fun u v u' v' => u' = step 0 4 u (2 * u - v - 1) /\ v' = step 1 4 v (3 * v - u' + 2)).
Proof. split; reflexivity. Qed.

(* Any run of CCM does the same, with the diagonal of A in place of L. *)
Lemma ccm_rule x0 z : ccm_run x0 z ->
  obeys (fun k => z k O)
    (fun u v u' v' => u' = step 0 2 u (2 * u - v - 1) /\ v' = step 1 3 v (3 * v - u' + 2)).
Proof.
  intros Hrun k. pose proof Hrun as (_ & -> & _).
  assert (H0 : (0 < d)%nat) by (simpl; lia). assert (H1 : (1 < d)%nat) by (simpl; lia).
  pose proof (ccm_on_a_quadratic A b is_quadratic x0 z k 0 Hrun H0 (has_positive_diagonal _ H0)) as Hfirst.
  pose proof (ccm_on_a_quadratic A b is_quadratic x0 z k 1 Hrun H1 (has_positive_diagonal _ H1)) as Hsecond.
  destruct (ccm_next x0 z k 0 Hrun H0) as (u' & Hafter_one & _).
  destruct (ccm_next x0 z k 1 Hrun H1) as (v' & Hafter_two & _).
  simpl d. rewrite Hafter_two, Hafter_one in *. unfold dot, put in *. simpl in *.
  split; [rewrite Hfirst | rewrite Hsecond]; f_equal; ring.
Qed.

End Rules.

(* Each pair of entries in the list is the only one that the rule allows after the pair before it. *)
Fixpoint forced (rule : sweep_rule) (u v : R) (later : list (R * R)) : Prop :=
  match later with
  | [] => True
  | (u', v') :: rest => (forall p q, rule u v p q -> p = u' /\ q = v') /\ forced rule u' v' rest
  end.

(* A method that obeys the rule must then visit them. *)
Lemma visits_forced rule later : forall w u v, obeys w rule ->
  w O 0%nat = u /\ w O 1%nat = v -> forced rule u v later -> visits w ((u, v) :: later).
Proof.
  induction later as [|[u' v'] rest IH]; intros w u v Hobeys [<- <-] Hforced; split; auto.
  destruct Hforced as [Hnext Hrest]. apply IH; [intros k; apply Hobeys | apply Hnext, Hobeys | assumption].
Qed.

(* Work out the step that H describes, and put the result in the place of its name. *)
Ltac one_step H :=
  match type of H with ?p = _ => match goal with |- context [p = ?entry] =>
    assert (p = entry) by (revert H; clear; unfold Penalties.step; simpl; unfold clip, soft; branches; lra);
    clear H; subst p
  end end.

(* Check the first point, and then work out each step. *)
Ltac work_out rule :=
  apply (visits_forced _ _ _ _ _ rule);
  [ try match goal with run : _ |- _ => rewrite (proj1 run) end; split; reflexivity
  | repeat (split; [intros p q [Hp Hq]; one_step Hp; one_step Hq; auto|]); exact I ].

Theorem gd_from_above : visits (gd (pair 4 4))
  [(4, 4); (3, 5/4); (29/16, 5/16); (63/64, 0)].
Proof. work_out (gd_rule l1 (pair 4 4)). Qed.

Theorem ccd_from_above : visits (fun k => ccd (pair 4 4) k 0)
  [(4, 4); (3, 1); (7/4, 0); (7/8, -1/32)].
Proof. work_out (ccd_rule l1 (pair 4 4)). Qed.

Theorem ccm_from_above z : ccm_run (pair 4 4) z -> visits (fun k => z k O)
  [(4, 4); (2, 0); (0, -1/3); (0, -1/3)].
Proof. intros run. work_out (ccm_rule l1 _ z (proj1 (l1_ccm_run _ _) run)). Qed.

Theorem gd_from_below : visits (gd (pair (-4) (-4)))
  [(-4, -4); (-5/2, -9/4); (-21/16, -23/16); (-33/64, -15/16)].
Proof. work_out (gd_rule l1 (pair (-4) (-4))). Qed.

Theorem ccd_from_below : visits (fun k => ccd (pair (-4) (-4)) k 0)
  [(-4, -4); (-5/2, -15/8); (-39/32, -131/128); (-187/512, -1223/2048)].
Proof. work_out (ccd_rule l1 (pair (-4) (-4))). Qed.

Theorem ccm_from_below z : ccm_run (pair (-4) (-4)) z -> visits (fun k => z k O)
  [(-4, -4); (-1, -2/3); (0, -1/3); (0, -1/3)].
Proof. intros run. work_out (ccm_rule l1 _ z (proj1 (l1_ccm_run _ _) run)). Qed.
