package main

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

//go:embed peers.py
var script string

// runPeer runs a task of peers.py on a problem. If cache names a folder, it keeps the answer there.
func runPeer[Problem, Answer any](ctx context.Context, cache, task string, problem Problem, answer *Answer) error {
	input, err := json.Marshal(problem)
	if err != nil {
		return err
	}
	kept := filepath.Join(cache, fmt.Sprintf("%x.json", sha256.Sum256(append([]byte(script+task), input...))))
	if data, err := os.ReadFile(kept); cache != "" && err == nil && json.Unmarshal(data, answer) == nil {
		return nil
	}
	dir, err := os.MkdirTemp("", "stodyn-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "problem.json")
	if err := os.WriteFile(path, input, 0o600); err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, "/usr/bin/python3", "-c", script, task, path)
	cmd.Env = append(os.Environ(), "OMP_THREAD_LIMIT=1", "OPENBLAS_NUM_THREADS=1", "OPENTURNS_NUM_THREADS=1")
	cmd.Stderr = os.Stderr
	data, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("the peers need Debian's python3-openturns and python3-sklearn: %w", err)
	}
	if cache != "" {
		if err := os.WriteFile(kept, data, 0o600); err != nil {
			return err
		}
	}
	return json.Unmarshal(data, answer)
}
