-- Edits the example with the manual's keys, and prints what Neovim shows. test_editors.py runs it.

local PATIENCE_MS = 120000

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MS, condition), "no " .. what)
end

local function show(...)
  io.stdout:write(table.concat({ ... }, " "), "\n")
end

local function colour_at(row, column)
  local captures = vim.treesitter.get_captures_at_pos(0, row, column)
  return captures[#captures].capture
end

local function press(keys, row, column)
  vim.api.nvim_win_set_cursor(0, { row + 1, column })
  vim.api.nvim_feedkeys(vim.keycode(keys), "x", false)
end

-- Waits for a floating window, prints its text on one line, and closes it.
local function show_float()
  wait_for("floating window", function()
    return #vim.api.nvim_list_wins() > 1
  end)
  local window = vim.api.nvim_list_wins()[2]
  show(unpack(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)))
  vim.api.nvim_win_close(window, true)
end

local function wait_for_diagnostics(count)
  wait_for(count .. " diagnostics", function()
    return #vim.diagnostic.get(0) == count
  end)
  return vim.diagnostic.get(0)
end

-- The user takes the first choice of a menu, and answers a question with "base".
function vim.ui.select(items, _, choose)
  choose(items[1], 1)
end
function vim.ui.input(_, confirm)
  confirm("base")
end

vim.cmd.edit("main.wcl")
vim.treesitter.get_parser():parse(true)
show(colour_at(0, 0), colour_at(0, 11), colour_at(2, 0), colour_at(2, 7), colour_at(3, 2), colour_at(3, 10))

wait_for("fold", function()
  return vim.fn.foldlevel(4) > 0
end)
press("zc", 3, 0)
show(vim.fn.foldclosed(4) .. "-" .. vim.fn.foldclosedend(4))
press("zo", 3, 0)

for _, found in ipairs(wait_for_diagnostics(2)) do
  show(found.code, found.lnum .. ":" .. found.col)
end
press("<C-w>d", 3, 28)
show_float()
press("K", 3, 28)
show_float()

wait_for("inlay hint", function()
  return #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0
end)
show(vim.lsp.inlay_hint.get({ bufnr = 0 })[1].inlay_hint.label)

for left = 2, 1, -1 do
  local found = wait_for_diagnostics(left)[1]
  press("gra", found.lnum, found.col)
end
wait_for_diagnostics(0)

press("K", 3, 2)
show_float()

press("grn", 0, 4)
wait_for("new name", function()
  return vim.fn.getline(1):find("base") ~= nil
end)
vim.lsp.buf.format({ timeout_ms = PATIENCE_MS })
vim.cmd.write()
