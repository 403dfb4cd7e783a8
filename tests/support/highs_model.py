"""A problem as HiGHS takes it, with no text in between."""

import highspy


def highs_model(problem):
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = problem.shape
    model.sense_ = highspy.ObjSense.kMaximize if problem.sense == "maximize" else highspy.ObjSense.kMinimize
    model.col_cost_, model.offset_ = problem.cost.copy(), problem.constant
    model.col_lower_, model.col_upper_ = problem.variable_lower, problem.variable_upper
    model.row_lower_, model.row_upper_ = problem.constraint_lower, problem.constraint_upper
    model.a_matrix_.start_, model.a_matrix_.index_ = problem.column_starts, problem.row_indices
    model.a_matrix_.value_ = problem.coefficients
    return model
