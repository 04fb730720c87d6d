// Package summary holds the statistics of a study, as stored in summary.json.
// A Summary reads and writes that file through encoding/json.
package summary
