package console

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/tenantry/tenantry/api"
	"github.com/tenantry/tenantry/internal/size"
)

// Meters and charts are SVG whose sizes are attributes in percent, so that they need no inline
// style and their text does not scale with them.

func percent(part, whole float64) string {
	if whole <= 0 {
		return "0%"
	}
	return strconv.FormatFloat(min(max(part/whole, 0), 1)*100, 'f', 2, 64) + "%"
}

// chart is one key over time, as bars.
type chart struct {
	Title string
	Bars  []bar
	// Lines are the scale from the top, and Labels name some of the bars.
	Lines, Labels []mark
	// Blank is set when every bar is 0.
	Blank bool
}

type bar struct{ X, Y, Width, Height, Label, Value string }

type mark struct{ At, Text string }

func amountIn(interval api.IntervalUsage, key api.Key) int64 {
	return interval.Spent[key] + interval.Held[key]
}

func (r *request) chartOf(history api.UsageHistory, key api.Key) chart {
	c, highest := chart{Title: r.Names().Key(key) + " held, by " + string(history.Interval)}, int64(0)
	for _, interval := range history.Usage {
		highest = max(highest, amountIn(interval, key))
		if _, metered := interval.Spent[key]; metered {
			c.Title = r.Names().Key(key) + " used, by " + string(history.Interval)
		}
	}
	const lines, labels = 4, 6
	step := roundStep(key, (highest+lines-1)/lines)
	top, n := float64(step*lines), float64(len(history.Usage))
	for i := range int64(lines + 1) {
		c.Lines = append(c.Lines, mark{percent(float64(i), lines), amount(key, step*(lines-i))})
	}
	short, long := "2 Jan", "Mon 2 Jan 2006"
	if history.Interval == api.Month {
		short, long = "Jan", "January 2006"
	}
	every := (len(history.Usage) + labels - 1) / labels
	for i, interval := range history.Usage {
		x, value := float64(i), amountIn(interval, key)
		c.Bars = append(c.Bars, bar{
			X: percent(x+0.17, n), Width: percent(0.66, n), Y: percent(top-float64(value), top),
			Height: percent(float64(value), top),
			Label:  interval.Start.Format(long), Value: amount(key, value),
		})
		if i%every == every/2 {
			c.Labels = append(c.Labels, mark{percent(x+0.5, n), interval.Start.Format(short)})
		}
	}
	c.Blank = highest == 0
	return c
}

// roundStep returns the first round amount of a key that is at least n.
func roundStep(key api.Key, n int64) int64 {
	unit := int64(1)
	for size.Counts(key) && n >= unit<<10 {
		unit <<= 10
	}
	for ; ; unit *= 10 {
		for _, factor := range []int64{1, 2, 3, 5} {
			if unit*factor >= n {
				return unit * factor
			}
		}
	}
}

// rankRow is one line of a ranking, with a bar in proportion to the first.
type rankRow struct {
	Label, Href, Value, Width string
	amount                    int64
}

// ranked sorts rows, the largest first, and sizes their bars.
func ranked(rows []rankRow) []rankRow {
	slices.SortStableFunc(rows, func(a, b rankRow) int { return cmp.Compare(b.amount, a.amount) })
	for i := range rows {
		rows[i].Width = percent(float64(rows[i].amount), float64(rows[0].amount))
	}
	return rows
}
