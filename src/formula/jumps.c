#include "formula/jumps.h"

#include "formula/table.h"
#include "formula/tree.h"

/* Then the law's slope adds 1e-12 of its change over the segment to the jump. */
enum { HALVINGS = 40 };

static bool table_switches(const feosm_law *law, const feosm_point *a, const feosm_point *b,
                           const feosm_law *sides[2])
{
    const feosm_table *table = law->table;
    double x = feosm_law_value(law->operand[0], a), y = feosm_law_value(law->operand[0], b);
    feosm_interval passed = {fmin(x, y), fmax(x, y)};
    if (!(passed.low < passed.high) || !feosm_table_bounds(table, passed).jumps) return false;
    sides[0] = law->operand[0];
    sides[1] = table->laws ? table->laws[2 * feosm_table_piece(table, passed.low)] : NULL;
    return true;
}

/* Finds the innermost switch that stands differently at two points. */
static bool switches(const feosm_law *law, const feosm_point *a, const feosm_point *b,
                     const feosm_law *sides[2])
{
    if (!law || !law->variables) return false;
    if (switches(law->operand[0], a, b, sides)) return true;
    if (law->op == FEOSM_OP_CHOICE)
        return switches(law->operand[feosm_law_value(law->operand[0], a) != 0 ? 1 : 2], a, b,
                        sides);
    if (switches(law->operand[1], a, b, sides)) return true;
    if (law->op == FEOSM_OP_TABLE) return table_switches(law, a, b, sides);
    bool stairs = law->op == FEOSM_OP_FUNCTION && law->function->shape == FEOSM_STAIRS;
    if (!stairs && law->op != FEOSM_OP_LESS && law->op != FEOSM_OP_LESS_EQUAL) return false;
    sides[0] = law->operand[0];
    sides[1] = law->operand[1];
    return feosm_law_value(law, a) != feosm_law_value(law, b);
}

bool feosm_law_find_jump(const feosm_law *law, const feosm_point *from, const feosm_point *to,
                         feosm_jump *jump)
{
    feosm_point ends[2] = {*from, *to};
    double shares[2] = {0, 1};
    for (int i = 0; i < HALVINGS; i++) {
        if (!switches(law, &ends[0], &ends[1], jump->sides)) return false;
        jump->share = (shares[0] + shares[1]) / 2;
        for (feosm_variable v = 0; v < FEOSM_N_VARIABLES; v++)
            feosm_point_set(&jump->at, v,
                            (feosm_point_get(&ends[0], v) + feosm_point_get(&ends[1], v)) / 2);
        int end = switches(law, &ends[0], &jump->at, jump->sides);
        ends[end] = jump->at;
        shares[end] = jump->share;
    }
    jump->fall = feosm_law_value(law, &ends[0]) - feosm_law_value(law, &ends[1]);
    return switches(law, &ends[0], &ends[1], jump->sides) && isfinite(jump->fall);
}

static double difference_rate(const feosm_jump *jump, const feosm_direction *along)
{
    return feosm_law_derivative(jump->sides[0], &jump->at, along) -
           feosm_law_derivative(jump->sides[1], &jump->at, along);
}

double feosm_jump_speed(const feosm_jump *jump, const feosm_point *axis,
                        const feosm_direction *along)
{
    double slope = difference_rate(jump, &(feosm_direction){.point = *axis});
    return slope != 0 ? -difference_rate(jump, along) / slope : 0;
}
