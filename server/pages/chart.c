#include "server/pages/chart.h"

#include "server/pages/axis.h"
#include "server/pages/values.h"

#include <math.h>

enum { WIDTH = 720, LEFT = 76, RIGHT = 692, LEGEND_ROW = 20, TICK_ROW = 26, LETTER_WIDTH = 8 };

/* After Okabe and Ito, as in static/style.css. Dashes and markers repeat at other periods. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#b8609a",
                                      "#c98a00", "#3fa3dc", "#444b54"};
static const char *const dashes[] = {"none", "7 3", "2 3", "9 3 2 3"};
static const char *const markers[] = {"m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
                                      "m-3.5-3.5h7v7h-7z",
                                      "m0-5l4.5 8h-9z",
                                      "m0-5l5 5l-5 5l-5-5z",
                                      "m0 5l4.5-8h-9z",
                                      "m-4-4l8 8m0-8l-8 8"};

struct frame {
    struct axis x, y;
    double top, bottom;
};

static void open_pen(GString *svg, int style)
{
    int colour = style % (int)G_N_ELEMENTS(colours);
    g_string_append_printf(svg,
                           "<g class=\"pen-%d\" color=\"%s\" stroke=\"currentColor\" "
                           "stroke-width=\"1.6\" stroke-linejoin=\"round\" fill=\"none\">",
                           colour, colours[colour]);
}

/* The first line of each panel is solid. With markers, so is each until the colours repeat. */
static void open_line(GString *svg, const struct chart *chart, const struct curve *curve)
{
    int place = 0;
    for (const struct curve *other = chart->curves; other < curve; other++)
        place += other->panel == curve->panel;
    if (chart->markers)
        place = curve->style / (int)G_N_ELEMENTS(colours);
    g_string_append_printf(svg, "<path stroke-dasharray=\"%s\" d=\"",
                           dashes[place % G_N_ELEMENTS(dashes)]);
}

static void draw_marker(GString *svg, int style, double x, double y)
{
    g_string_append_printf(svg, "<path fill=\"currentColor\" d=\"M%.1f %.1f%s\"/>", x, y,
                           markers[style % G_N_ELEMENTS(markers)]);
}

static void draw_text(GString *svg, double x, double y, const char *anchor, const char *text)
{
    g_string_append_printf(svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
    append_escaped(svg, text);
    g_string_append(svg, "</text>");
}

/* Returns the height at which the legend ends. */
static double draw_legend(GString *svg, const struct chart *chart, int panel, double top)
{
    double x = RIGHT, y = top - LEGEND_ROW / 2.0;
    for (int i = 0; i < chart->curve_count; i++) {
        const struct curve *curve = &chart->curves[i];
        if (curve->panel != panel || !curve->name)
            continue;
        double width = 44 + LETTER_WIDTH * g_utf8_strlen(curve->name, -1);
        if (x + width > RIGHT) {
            x = LEFT;
            y += LEGEND_ROW;
        }
        open_pen(svg, curve->style);
        open_line(svg, chart, curve);
        g_string_append_printf(svg, "M%.0f %.0fh24\"/>", x, y);
        if (chart->markers)
            draw_marker(svg, curve->style, x + 12, y);
        g_string_append(svg, "</g>");
        draw_text(svg, x + 30, y + 4, "start", curve->name);
        x += width;
    }
    return y + LEGEND_ROW / 2.0 + 4;
}

static void draw_grid(GString *svg, const struct frame *frame)
{
    g_autoptr(GString) lines = g_string_new(NULL);
    g_autoptr(GString) label = g_string_new(NULL);
    for (int i = 0; i < frame->x.tick_count; i++) {
        double x = LEFT + (RIGHT - LEFT) * axis_tick_position(&frame->x, i);
        g_string_append_printf(lines, "M%.1f %.0fV%.0f", x, frame->top, frame->bottom);
        axis_append_label(&frame->x, i, g_string_truncate(label, 0));
        draw_text(svg, x, frame->bottom + 16, "middle", label->str);
    }
    for (int i = 0; i < frame->y.tick_count; i++) {
        double y = frame->bottom - (frame->bottom - frame->top) * axis_tick_position(&frame->y, i);
        g_string_append_printf(lines, "M%d %.1fH%d", LEFT, y, RIGHT);
        axis_append_label(&frame->y, i, g_string_truncate(label, 0));
        draw_text(svg, LEFT - 6, y + 4, "end", label->str);
    }
    g_string_append_printf(svg,
                           "<g stroke=\"currentColor\" fill=\"none\"><path opacity=\".12\" "
                           "d=\"%s\"/><path opacity=\".4\" d=\"M%d %.0fV%.0fH%d\"/></g>",
                           lines->str, LEFT, frame->top, frame->bottom, RIGHT);
}

static void draw_curve(GString *svg, const struct chart *chart, const struct frame *frame,
                       const struct curve *curve)
{
    g_autoptr(GString) marks = g_string_new(NULL);
    open_pen(svg, curve->style);
    open_line(svg, chart, curve);
    char command = 'M';
    for (size_t i = 0; i < json_array_size(curve->x); i++) {
        double across = axis_position(&frame->x, number_of(json_array_get(curve->x, i)));
        double up = axis_position(&frame->y, number_of(json_array_get(curve->y, i)));
        if (!isfinite(across) || !isfinite(up)) {
            command = 'M';
            continue;
        }
        double x = LEFT + (RIGHT - LEFT) * across;
        double y = frame->bottom - (frame->bottom - frame->top) * up;
        g_string_append_printf(svg, "%c%.1f %.1f", command, x, y);
        command = 'L';
        if (chart->markers)
            draw_marker(marks, curve->style, x, y);
    }
    g_string_append_printf(svg, "\"/>%s</g>", marks->str);
}

static void include_all(struct axis *axis, const json_t *values)
{
    for (size_t i = 0; i < json_array_size(values); i++)
        axis_include(axis, number_of(json_array_get(values, i)));
}

/* Returns the height at which the panel ends. */
static double draw_panel(GString *svg, const struct chart *chart, int panel, double top)
{
    struct frame frame = {.x = axis_empty(chart->x_log), .y = axis_empty(chart->y_log)};
    for (int i = 0; i < chart->curve_count; i++) {
        include_all(&frame.x, chart->curves[i].x);
        if (chart->curves[i].panel == panel)
            include_all(&frame.y, chart->curves[i].y);
    }
    axis_finish(&frame.x, chart->markers ? 0.04 : 0, 7);
    axis_finish(&frame.y, 0.04, chart->panel_height / 45 + 1);
    frame.top = draw_legend(svg, chart, panel, top);
    frame.bottom = frame.top + chart->panel_height;
    draw_grid(svg, &frame);
    for (int i = 0; i < chart->curve_count; i++)
        if (chart->curves[i].panel == panel)
            draw_curve(svg, chart, &frame, &chart->curves[i]);
    if (chart->y_label) {
        g_string_append(svg, "<g transform=\"rotate(-90)\">");
        draw_text(svg, -(frame.top + frame.bottom) / 2, 16, "middle", chart->y_label);
        g_string_append(svg, "</g>");
    }
    return frame.bottom + TICK_ROW;
}

void chart_draw(const struct chart *chart, GString *svg)
{
    g_autoptr(GString) body = g_string_new(NULL);
    double height = 6;
    for (int panel = 0; panel < chart->panel_count; panel++)
        height = draw_panel(body, chart, panel, height);
    draw_text(body, (LEFT + RIGHT) / 2.0, height + 8, "middle", chart->x_label);
    g_string_append_printf(svg,
                           "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"drawing\" "
                           "role=\"img\" viewBox=\"0 0 %d %.0f\" font-family=\"sans-serif\" "
                           "font-size=\"12\" color=\"#333a42\" fill=\"currentColor\"><title>",
                           WIDTH, height + 16);
    append_escaped(svg, chart->title);
    g_string_append_printf(svg,
                           "</title><rect class=\"paper\" width=\"100%%\" height=\"100%%\" "
                           "fill=\"#fff\"/>%s</svg>\n",
                           body->str);
}
